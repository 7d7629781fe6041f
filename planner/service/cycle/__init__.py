"""One replanning cycle, from taking the lease to publishing.

`run` is the outline. It takes the `lease`, so that no other cycle runs, and has `planning` read,
plan, store and publish one snapshot. `fitting` gives it the plant's error model, and `name_alerts`
finds rows that belong to no item. `report` tallies what the cycle did, and `progress` and
`failure_webhook` tell people. `housekeeping` removes old results afterwards.
"""
