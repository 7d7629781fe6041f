"""The one way in which a model has HiGHS solve a program."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from math import inf

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.branching import solve_in_whole_numbers
from planner.lotsizing.core.mip.outcome import MOST_STEPS, MipOutcome
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.mip.scaling import FAR_APART, Matrix, objective_unit, scaled, unit_of

_LARGEST_COST = 1e15
"""In the objective's unit. A lower cost keeps the bound valid, and no good solution pays this."""
_START_SHARE = 0.5
"""The share of the time that completing a start may take. It usually takes milliseconds."""


def minimise(
    mip: Mip,
    objective: Terms,
    deadline: Deadline,
    *,
    start: Mapping[int, float] | None = None,
    size: float | None = None,
    fractional: Collection[int] = (),
    relative_gap: float = 0.0,
    heuristics: bool = True,
    options: highs.Options | None = None,
) -> MipOutcome:
    """Minimise on one thread. Trouble is reported in the outcome's `status`, and never raised.

    Args:
        mip: The variables and rows.
        objective: What to minimise.
        deadline: When to stop with the best solution and bound so far.
        start: A known plan, as the values of its lots and setups. The driver finds the rest.
        size: The value of a known solution, if no term can be negative. With it, the tolerances
            are slight beside the optimum, however far apart the coefficients are.
        fractional: Integer variables that need not be whole in this solve.
        relative_gap: Stop this close to the bound. Unlike a deadline, that is repeatable.
        heuristics: Whether HiGHS looks for solutions too. From a good start it proves several
            times as fast without.
        options: Further options of HiGHS, by its names.

    >>> mip = Mip()
    >>> cases = mip.variable(0, 9, integer=True)
    >>> _ = mip.row([(cases, 12)], lower=30)
    >>> outcome = minimise(mip, [(cases, 5)], Deadline(60))
    >>> outcome.status, outcome.objective, outcome.proves(15)
    ('optimal', 15.0, True)
    """
    settings = {"mip_rel_gap": relative_gap, "presolve": "choose" if mip.presolve else "off"}
    all_options: highs.Options = {
        **settings,
        **({} if heuristics else highs.without_heuristics()),
        **(options or {}),
    }
    units = np.array(mip.units)
    costs = np.zeros(len(units))
    for variable, coefficient in objective:
        costs[variable] += coefficient * units[variable]
    matrix = scaled(mip, fractional)
    known = {variable: value / units[variable] for variable, value in (start or {}).items()}
    first = _completed(matrix, costs, known, deadline.share(_START_SHARE))
    if size is None:
        outcome = _in_unit(matrix, costs, unit_of(costs), deadline, all_options, first)
    else:
        outcome = _sized(mip, matrix, costs, size, deadline, all_options, first)
    if _largest_lot(matrix) > MOST_STEPS:
        outcome = replace(outcome, status="too_large", bound=-inf)
    if outcome.values is None:
        return outcome
    return replace(outcome, values=outcome.values * units)


def _completed(
    matrix: Matrix, costs: Floats, known: Mapping[int, float], deadline: Deadline
) -> Floats | None:
    """A whole solution with the `known` values, if there is one.

    HiGHS would complete it too, but on a clock of its own, and so take up to twice its time limit.
    """
    if not known or not matrix.integer.any() or deadline.passed:
        return None
    variables = np.array(list(known))
    values = np.array(list(known.values()), float)
    if (values < matrix.lower[variables]).any() or (values > matrix.upper[variables]).any():
        return None
    lower = matrix.lower.copy()
    upper = matrix.upper.copy()
    lower[variables] = values
    upper[variables] = values
    # No proof rests on this run, so presolve may do the work.
    fixed = replace(matrix, lower=lower, upper=upper)
    return highs.run(fixed, costs / unit_of(costs), deadline, {}).values


def _in_unit(
    matrix: Matrix,
    costs: Floats,
    unit: float,
    deadline: Deadline,
    options: highs.Options,
    start: Floats | None,
) -> MipOutcome:
    outcome = solve_in_whole_numbers(matrix, costs / unit, deadline, options, start)
    return replace(outcome, objective=outcome.objective * unit, bound=outcome.bound * unit)


def _sized(
    mip: Mip,
    matrix: Matrix,
    costs: Floats,
    size: float,
    deadline: Deadline,
    options: highs.Options,
    start: Floats | None,
) -> MipOutcome:
    """Solve in a unit that suits `size`, and again if the optimum turns out to be far smaller."""
    smallest_cost = float(abs(costs[costs != 0]).min(initial=inf))
    while True:
        unit = objective_unit(mip, max(size, smallest_cost))
        capped = np.minimum(costs, _LARGEST_COST * unit)
        outcome = _in_unit(matrix, capped, unit, deadline, options, start)
        if max(outcome.objective, smallest_cost) * FAR_APART >= size:
            return outcome
        # The tolerances were coarse beside this solution, so its bound proves nothing.
        if outcome.status != "optimal" or deadline.passed:
            return MipOutcome("time_limit", outcome.values, outcome.objective)
        size = outcome.objective
        start = outcome.values


def _largest_lot(matrix: Matrix) -> float:
    """The most steps that one integer variable switches on, in a row such as lot ≤ most × setup."""
    rows = matrix.rows
    is_pair = (np.diff(matrix.row_starts) == 2)[rows]
    switches = is_pair & matrix.integer[matrix.columns]
    return float(abs(matrix.coefficients[switches]).max(initial=0))
