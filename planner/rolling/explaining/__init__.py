"""Why a plan has one of its orders, from the plan and its problem as a cycle stored them.

`subject` is the order with its plan. `coverage` follows its units to the demand that they serve,
and needs no solver. `why` is the way in to the rest: `trials` solves `variants` of the problem,
within the `room` that other items leave on shared resources. `choices` pins other decisions for the
order's period, and `shaping` lifts one rule at a time.
"""
