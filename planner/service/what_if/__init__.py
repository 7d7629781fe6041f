"""The plan under other values for an item or a resource, beside the current one. Nothing is stored.

`asking` is the way in. `reading` takes the group's inputs twice from one snapshot, as they are and
with the values. `planning` gives both to the cycle's own code, in a worker process, and
`comparison` sets the outcomes side by side.
"""
