"""What stands in for a Pareto set that is too large to list. The paper stops before this.

`sample` runs the stages. `choice` finds the plan that `choose` prefers and bounds its gap, and
`alternatives` finds plans for the widest gaps of the front and proves epsilon. Both ask `mixture`
which weighted sum to solve next. `spread` picks the plans to list.
"""
