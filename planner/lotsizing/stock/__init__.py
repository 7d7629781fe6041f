"""Cost against total stock (Richter).

Total stock is a budget with one block, in which each unit held spends 1. So `solver` uses the
budget model's algorithms and its front. Richter's own results are in `generalized` (Theorem 1),
`stability` (Theorem 2) and `weights` (Theorem 4, and the dialog of §3). Theorem 3 is
`budget/polynomial/whole_horizon`.
"""
