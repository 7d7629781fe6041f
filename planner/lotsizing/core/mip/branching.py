"""Branch where HiGHS's idea of a whole number is too generous.

In the row lot ≤ 200,000,000 × setup, a setup of 0.00000005 passes for 0, and yet lets a lot of 10
through without its setup cost. HiGHS then reports a solution that no plan matches, with a bound far
below the optimum. No tolerance is small enough for every pair of demands. So a solution counts only
if it still keeps its rows once its integer variables are rounded. Otherwise the program is split at
the variable to blame, here into setup ≤ 0 and setup ≥ 1, and both halves are solved.

The halves cover every whole solution, so the least of their bounds is a bound for the program.
"""

from dataclasses import replace
from math import floor, inf

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.outcome import MipOutcome, Stop
from planner.lotsizing.core.mip.scaling import Matrix

_LEAK = 0.01
"""Rounding may break a row by this much. Quantities are whole steps, so no lot fits through it."""


def solve_in_whole_numbers(
    matrix: Matrix, costs: Floats, deadline: Deadline, options: highs.Options, start: Floats | None
) -> MipOutcome:
    """Minimise, depth first over the halves. Most programs need no split, and so one run."""
    best = start
    rough = None  # A solution with a leak. Rounded, it may still be a good plan.
    status: Stop = "optimal"
    bound = inf
    unsolved = [(matrix, -inf)]
    while unsolved:
        part, part_bound = unsolved.pop()
        if part_bound >= _cost(costs, best):
            bound = min(bound, part_bound)
            continue
        outcome = MipOutcome("time_limit")
        if not deadline.passed:
            outcome = highs.run(part, costs, deadline, options, _inside(part, best))
        part_bound = max(part_bound, outcome.bound)
        if outcome.values is not None:
            culprit = _leaking_variable(part, outcome.values)
            if culprit is not None:
                rough = outcome.values
                unsolved += [(half, part_bound) for half in _halves(part, culprit, rough[culprit])]
                continue
            if part is matrix or outcome.objective < _cost(costs, best):
                best = outcome.values
        bound = min(bound, part_bound)
        if outcome.status not in ("optimal", "infeasible"):
            status = outcome.status
    if status == "optimal" and best is None:
        return MipOutcome("infeasible", bound=inf)
    values = rough if best is None else best
    return MipOutcome(status, values, _cost(costs, values), bound)


def _cost(costs: Floats, values: Floats | None) -> float:
    return inf if values is None else float(costs @ values)


def _inside(part: Matrix, values: Floats | None) -> Floats | None:
    """`values`, if they lie in this part of the program and so can be its start."""
    if values is None:
        return None
    rounded = values.round()
    outside = part.integer & ((rounded < part.lower) | (rounded > part.upper))
    return None if outside.any() else values


def _leaking_variable(matrix: Matrix, values: Floats) -> int | None:
    """The integer variable whose rounding breaks a row the most, if any does."""
    within_bounds = (matrix.lower < values) & (values < matrix.upper)
    rounded = np.where(matrix.integer & within_bounds, values.round(), values)
    broken = matrix.violations(rounded) > matrix.violations(values) + _LEAK
    if not broken.any():
        return None
    moves = abs(matrix.coefficients * (rounded - values)[matrix.columns])
    return int(matrix.columns[np.argmax(moves * broken[matrix.rows])])


def _halves(matrix: Matrix, variable: int, value: float) -> list[Matrix]:
    upper = matrix.upper.copy()
    upper[variable] = floor(value)
    lower = matrix.lower.copy()
    lower[variable] = floor(value) + 1
    return [replace(matrix, upper=upper), replace(matrix, lower=lower)]
