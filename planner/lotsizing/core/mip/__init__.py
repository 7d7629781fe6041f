"""Mixed-integer and linear programs, for what no recursion covers.

A model builds a `program.Mip`, mostly from the rows in `formulation`, and gives it to
`driver.minimise`. The driver has `scaling` put it into units that suit HiGHS, and `highs` run it.
`linear` is for linear programs that are solved many times over, or whose dual values are wanted.
`master` is the linear program of column generation.

Loading HiGHS takes a moment, so solvers import `driver` and `linear` only when they need them.
"""
