"""The forward algorithm, which solves every single-item problem (Sandbothe and Thompson, §5).

`plan` is the way in. It gives `algorithm` room to run in (`room`), and that goes through the
periods of `stages` one by one:

- `recursion` takes the cost of each stock level one period on, with `lots` for the production;
- `dominance` drops the levels that no future needs, by the terms in `future_bounds`;
- `thinning` drops more, for a problem that is too large to solve exactly;
- `backtracking` reads the plan off at the end.

All of them work on the piecewise-linear functions of `pieces` and `envelope`. For plain
problems with small quantities, `table` runs the same recursion with a cell for each level.
"""
