"""The Pareto front, found by solving for one limit after another (§7.2 and §7.3).

- `gaps` keeps the plans found so far, and the gaps in which others may still lie.
- `choice` picks the one plan that `limit`, `soft_limit` and `choose` ask for. `scoring` does that
  for a rule that weighs both objectives.
- `filling` finds the other plans, and `spacing` steers it to those that a planner would weigh.
- `sample` lists them, and proves how far the rest can be from them.
"""
