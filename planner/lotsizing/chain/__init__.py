"""The chain model: one joint plan for stock points in series.

`problem` has the keys and `result` what comes back. `network` turns the keys into arrays and
prices a plan. `solver` tries the algorithms from the fastest to the most general:

    paper/   the polynomial recursions of van Hoesel et al. (2005)
    pull/    an exact search beyond them: lost sales, lot rules, any capacities
    mip/     HiGHS, from the best plan of the others or of `heuristics`

Beside them, `feasibility` says what can be supplied at all, `netting` what is left to decide,
`ties` postpones inflow where that is free, `compare` plans each level alone, and `continuation`
looks past the last period.
"""
