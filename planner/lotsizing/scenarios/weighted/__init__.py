"""Weighted sums of the scenarios' costs. Their optima are the lower bound sets of §5.

`recursion` minimises one sum, and `sums` applies it to the network. That is exact unless sales can
be lost. Then `one_scenario` is still exact for a scenario by itself, and `decomposition` bounds a
sum by letting each scenario choose a plan of its own. Each gives a `bound`.
"""
