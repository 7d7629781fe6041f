"""Planning batches of groups, wherever there are processors.

`dispatch` feeds jobs to one of the `executors`: this process, local worker processes, or a cluster
(`dask_executor`). `supervision` starts and watches each worker `process`. Every way ends in
`time_slice`, which calls `rolling.replan_group`, so all give the same results.

A job is one of the `batches`, which the cycle has read and whose results it stores, or on
PostgreSQL one of the `assignments`, which a worker reads and stores itself (`self_service`).
`assigning` chooses between the two, and turns an assignment that came to nothing into a batch.

The group is the unit throughout: no batch or slice splits one, and a lost worker is blamed on one.
"""
