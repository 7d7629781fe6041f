"""The search for items without lot rules on one line: setups and quantities are chosen apart.

`annealing` tries `moves` of the setups. For each, `balance` finds the best quantities as a flow in
the `network`, whose `segments` it changes through `edits`. `rounding` makes the lots whole, and
`line` runs these steps for a schedule. `evolution` breeds the results of many short runs.
"""
