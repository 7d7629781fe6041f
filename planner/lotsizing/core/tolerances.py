"""When two floats count as equal. Quantities need none of this, as they are whole steps.

Each is a share of the numbers compared, unless it says otherwise. A float carries about 2e-16, and
the tolerances rise with the amount of arithmetic behind the numbers. Settings that only steer a
search, and on which no answer's truth depends, stay beside their algorithms.
"""

ONE_OPERATION = 1e-15
"""The error of a few multiplications or additions."""

TIE = 1e-14
"""Two ways to one state of a recursion cost the same: the same sum, taken in another order."""

ROUNDING = 1e-13
"""The same for values read off a line or built from differences, which lose another digit."""

EQUAL_OBJECTIVES = 1e-12
"""Two whole plans have the same cost, expenditure or stock, or a plan is exactly at its limit."""

EXACT_PROOF = 1e-11
"""A lower bound from our own recursions that is this close to a plan's cost proves it optimal."""

CLEARLY_WORSE = 1e-10
"""A state is dropped as dominated only if it is dearer by this much, so that no tie is lost."""

SAFETY_MARGIN = 1e-9
"""A bound is widened by this before it prunes anything or is reported, so that it stays a bound."""

RESOLUTION = 1e-9
"""Where objectives have no common divisor, the points of a front are told apart down to this."""

MIP_PROOF = 1e-8
"""A lower bound from HiGHS that is this close to a plan's cost proves it optimal."""

MIP_FEASIBILITY = 1e-7
"""How far HiGHS may stray from a row or from a whole number. It is absolute."""

MIP_REFUTATION = 1e-6
"""A bound from HiGHS that is this far above a known plan's cost is wrong, and is thrown away."""

FRACTIONAL_LOT = 1e-6
"""How far a plan in fractional lots may stray from a rule, in steps."""

PROBABILITY_SUM = 1e-6
"""How far from 1 the given probabilities may add up to. It is absolute."""

TINY = 1e-300
"""Stands in for 0 under a division or a logarithm."""
