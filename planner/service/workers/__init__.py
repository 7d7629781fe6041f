"""Planning batches of groups, wherever there are processors.

`dispatch` feeds `batches` to one of the `executors`: this process, local worker processes, or a
cluster (`dask_executor`). `supervision` starts and watches each worker `process`. Every way ends in
`time_slice`, which calls `rolling.replan_group`, so all give the same results.

The group is the unit throughout: no batch or slice splits one, and a lost worker is blamed on one.
"""
