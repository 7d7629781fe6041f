"""A group of items that share lines, stores and budgets, through a cycle.

`replan` is the way in. `resources` validates the rows and gives each resource its capacity by
block, and a `member` is an item with what it takes of them. Every item is first planned alone.
Where those plans do not fit, `caps` cuts the lots of the items that the plant model does not take,
and `joint` has that model plan the others around them, in a `joint_problem` that has each as its
`plant_item`, by a `search` that may look twice. `report` adds up the loads, `alerts` names
bottlenecks and overloads, and `alternatives` looks for other Pareto plans.
"""
