"""Items that share lines, space and budgets: capacitated lot sizing with setup times.

`solver` first plans each item alone. Items whose plans do not fit together form a `group`, and
`group_search` takes each group through these steps:

- `relaxation` puts a price on each resource and period, and so proves a lower bound.
- `search` turns the prices into a plan that fits. It obeys every key.
- `flow` is a stronger search for the items without lot rules (`net_demand`) on a single line.
- `mip` has HiGHS prove small groups, and `infeasibility` proves that a group has no plan.

A `schedule` is a plan for a group. `effort` counts the work, `report` builds the result, and
`alternatives` weighs cost against a resource or stock.
"""
