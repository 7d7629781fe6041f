"""Good plans without a proof. The paper has no such step; here it tightens the upper bound set.

`repair` makes any path feasible. `annealing` improves one by seeded random `moves`, and prices each
move by replaying only the periods that it changes in a `ledger`.
"""
