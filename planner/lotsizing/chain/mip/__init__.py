"""Any chain as a mixed-integer program.

`formulation` has the stock balances, `covers` the rows that tighten them, and `search` runs HiGHS.
"""
