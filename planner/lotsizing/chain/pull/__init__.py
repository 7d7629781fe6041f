"""The pull recursion: an exact search for chains that the paper's classes leave out.

`recursion` explains it and runs its passes. `terms` puts a chain into its terms, and `lots` gives
the factory's lot costs and `shelf` the limits of `max_stock`.
A state is one of the `labels`, whose costs are `curves`, and `steps` leads
from one to the next. `dominance` and `bounds` (with `shipping_prices`) drop the labels that cannot
win, and `work_budget` ends a search that grows too large.
"""
