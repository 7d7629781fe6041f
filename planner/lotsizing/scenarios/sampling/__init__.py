"""What stands in for a Pareto set that is too large to list. The paper stops before this.

`sample` runs the stages. `choice` finds the plan that `choose` prefers, and `proof` closes its gap,
on a network from `narrowing`. `alternatives` finds plans for the widest gaps of the front and
proves epsilon. All three ask `mixture` which weighted sum to solve next. `spread` picks the plans
to list, and `next_orders` makes them begin differently.
"""
