"""HiGHS, for fractional lots and for quantities too large for the label recursion.

- `formulation` has the paper's constraints (1) to (4), with the common keys.
- `search` answers limits with it.
- `weighted_sums` first finds what it can with the single model's forward algorithm.
- `segments` traces the lines of a front in fractional lots (§7.2).
"""
