"""The label recursion: exact in whole lots, while the stock levels fit a table.

It solves the cases that §4.1, §5.1 and §6.1 of the paper prove NP-hard, and any problem with
capacity, shortages or lot rules. It is not from the paper. It treats P(b̂) as a shortest path with a
resource constraint in each block, and prunes that search with Lagrangian bounds.

- `grid` lays out the stages and their stock levels.
- `cost_to_go` is the plain backward recursion over that grid, for one weighted objective.
- `multipliers` finds the weights that make it the best lower bound.
- `forward_pass` carries labels through the grid. In each stage, `extension` makes their children,
  `sorting` orders those, and `dominance` drops the ones that are not needed.
- `search` runs such passes until a plan is proven, and otherwise hands over to HiGHS.
"""
