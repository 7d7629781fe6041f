"""The polynomial algorithms of van Hoesel, Romeijn, Romero Morales and Wagelmans (2005).

    §2.1         the network and its arc costs      arcs
    §2.2         Zangwill's recursion               uncapacitated, on the table of serving
    §2.3         the classes of shipping cost       classes
    §3.2         what a constant capacity implies   running_totals
    §3.4         opening stock                      spine, gathering
    §3.1, §4.1   the path through the subplans      concave, narrowed by ceilings
    §3.3, §4.2   the cost of one subplan            subplan, over subplan_states
    §4.3         fixed-charge shipping              fixed_charge
    §4.4         linear shipping                    linear

`choice` picks the recursion for a chain's class and size, and `alignment` first nets out the lead
times and commitments of a rolling plan. `examples` has the chain that the docstrings work through.

Levels and periods count from 0, and a run of periods from `first` to `end` leaves `end` out.
d(i, j) is the demand of such a run.
"""
