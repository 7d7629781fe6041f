"""Orders, and the record of what was done to them.

`order_book` holds orders and their receipts, `holds` the periods that are to stay without one, and
`change_log` who did what. `erp_inbox` is where an ERP asks for changes by SQL.

Every write needs `Database.write_alone`. Ids are counted under that lock, so they appear in the
order of their commits, and a reader that polls for higher ones misses none.
"""
