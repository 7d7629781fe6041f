"""The search that obeys every key and any mix of resources.

It changes one item at a time against a `penalty` on overload: by `replanning` the whole item, or by
`shifting` a quantity between two periods. `rounds` tightens the penalty until the plan fits.
If time runs out before that, `cutting` drops lots.
"""
