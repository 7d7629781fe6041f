"""The paper's method: the whole Pareto set, by multiobjective dynamic programming.

- §3 and §4, ZIO plans and property 11: `extreme`.
- §5, Algorithm 1: `recursion`, which takes its `labels` through one `period` at a time.
- §5, branch and bound: `pruning` is the test, and `complete` finds the bound sets for it.

Beyond the paper, the recursion's `objectives` can be means of several scenarios' costs.
"""
