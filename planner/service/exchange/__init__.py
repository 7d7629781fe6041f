"""Data from and for other systems.

Inputs come from files (`imports`, whose steps are in `importing`, and `uploads` for those sent
through the pages) or from other databases (`sources`). An upload waits among the `held_files` while
its sender looks at the `preview`, and `template` is the workbook to start from. Results leave as
`exports`. `erp_inbox` applies what an ERP reports about orders by SQL.
"""
