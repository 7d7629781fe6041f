"""The single-item model: the cheapest plan for one item, and how much of it is proven to last.

`problem` and `result` are what users see. `solver` chooses between `wagner_whitin`, for problems
without capacity, and the general algorithm in `forward/`, and has `horizon/` test the plan.
`continuation` lets a plan look past its last period, `stream` decides period by period on endless
demand, and `repair` finds the least to give up when a problem has no plan. `fill_rate` finds
the price of a shortage that has none, and `steadiness` keeps a plan close to an earlier one.
`expectation` reports what forecast error means for a plan.
"""
