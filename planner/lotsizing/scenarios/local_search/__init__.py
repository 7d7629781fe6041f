"""Good plans without a proof. The paper has no such step; here it tightens the upper bound set.

`repair` makes any path feasible. `annealing` improves one by seeded random `moves`, and prices each
move by replaying only the periods that it changes in a `ledger`.

A step with one caller is an `inline_kernel`, which here compiles in half the time of a step.
"""
