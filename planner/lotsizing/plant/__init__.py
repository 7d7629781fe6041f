"""Items that share lines, space and budgets: capacitated lot sizing with setup times.

`solver` takes a `problem`, and first plans each item `alone`. Items that are linked through
resources form a `group`. `coordination` shares the time among the groups whose plans do not fit,
and `group_search` takes each through these steps:

- `relaxation` puts a price on each resource and period, and so proves a lower bound.
- `search` turns the prices into a plan that fits. It obeys every key.
- `flow` is a stronger search for the items without lot rules (`net_demand`) on a single line.
- `mip` has HiGHS prove small groups, and `infeasibility` proves that a group has no plan.

A `schedule` is a plan for a group. `effort` and `randomness` make one problem give one plan, and
`steadiness` keeps it close to the last. `report` builds the `result`, and `alternatives` weighs
cost against a resource or stock.
"""
