"""A mixed-integer program, built row by row and solved by HiGHS with a gap of 0.

HiGHS's tolerances are absolute, so it calls any solution optimal if the costs are small enough.
It therefore sees the objective, the rows and the variables in units of its own size, and callers
see theirs. The units are powers of two, which round nothing. It may still stray from a row or a
whole number, so callers price a solution afresh before they compare it with the bound.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from math import inf, log2
from time import perf_counter
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike

from planner.lotsizing.core.instance import Floats

Terms = list[tuple[int, float]]
"""A linear expression, as (variable, coefficient). A variable may occur more than once."""

_FAR = 1e3
_LARGEST_COST = 1e15


@dataclass(frozen=True, slots=True)
class MipOutcome:
    """Why the solver stopped, its best solution if it has one, and its proven lower bound."""

    status: Literal["optimal", "time_limit", "infeasible"]
    values: Floats | None
    objective: float
    bound: float

    def bound_under(self, value: float) -> float:
        """The bound on an objective that is never negative, or 0 if a known value refutes it."""
        return min(max(self.bound, 0.0), value) if self.bound <= value * (1 + 1e-6) else 0.0


class Mip:
    """A minimisation problem. Rows may be added between solves."""

    def __init__(self) -> None:
        self.options: dict[str, Any] = {}
        """HiGHS's options for every solve of this problem."""
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._integer: list[int] = []
        self._units: list[float] = []
        self._declared: list[float] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._coefficients: list[float] = []

    def variable(
        self, lower: float = 0, upper: float = inf, *, integer: bool = False, unit: float = 1
    ) -> int:
        """Add a variable and return its index. HiGHS counts a continuous one in `unit`."""
        self._units.append(float(unit))
        self._declared.append(upper / unit)
        self._lower.append(lower)
        self._upper.append(upper)
        self._integer.append(integer)
        return len(self._lower) - 1

    def binary(self) -> int:
        """Add a 0/1 variable and return its index."""
        return self.variable(0, 1, integer=True)

    def row(
        self, terms: Iterable[tuple[int, float]], lower: float = -inf, upper: float = inf
    ) -> int:
        """Require lower ≤ terms ≤ upper, and return the row's index."""
        merged: dict[int, float] = {}
        for variable, coefficient in terms:
            merged[variable] = merged.get(variable, 0.0) + coefficient
        self._columns.extend(merged)
        self._coefficients.extend(merged.values())
        self._starts.append(len(self._columns))
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        return len(self._row_lower) - 1

    def bound_row(self, row: int, lower: float = -inf, upper: float = inf) -> None:
        """Change a row's bounds."""
        self._row_lower[row], self._row_upper[row] = lower, upper

    def bound_variable(self, variable: int, lower: float, upper: float) -> None:
        """Change a variable's bounds."""
        self._lower[variable], self._upper[variable] = lower, upper

    def with_integers_at(self, values: Floats, but: Collection[int] = ()) -> "Mip":
        """An LP: a copy whose integer variables, `but` some, are fixed as in a solution."""
        fixed = Mip()
        fixed.__dict__ = {name: entries.copy() for name, entries in self.__dict__.items()}
        for variable in set(np.flatnonzero(self._integer).tolist()).difference(but):
            fixed.bound_variable(variable, round(values[variable]), round(values[variable]))
        fixed._integer = [False] * len(self._integer)
        return fixed

    def solve(
        self,
        objective: Terms,
        time_limit: float,
        *,
        size: float | None = None,
        start: Mapping[int, float] | None = None,
        relax: bool = False,
        fractional: Collection[int] = (),
        options: Mapping[str, Any] | None = None,
    ) -> MipOutcome:
        """Minimise on one thread. `start` is part of a known solution; `relax` solves the LP.

        `size` is the value of a known solution, if no term can be negative. With it, the tolerances
        are slight beside the optimum however far apart the coefficients are. The `fractional`
        variables need not be whole in this solve.
        """
        deadline, units = perf_counter() + time_limit, np.array(self._units)
        costs = np.zeros(len(units))
        for variable, coefficient in objective:
            costs[variable] += coefficient * units[variable]
        model = self._model(range(len(units)) if relax else fractional)
        known = {at: value / units[at] for at, value in (start or {}).items()}
        smallest = float(abs(costs[costs != 0]).min(initial=inf))
        while True:
            unit = unit_of(costs) if size is None else self._share(max(size, smallest))
            # A lower coefficient keeps the bound valid, and no good solution pays one this large.
            model.col_cost_ = np.minimum(costs / unit, inf if size is None else _LARGEST_COST)
            outcome = _run(
                model, deadline - perf_counter(), known, {**self.options, **(options or {})}
            )
            found = outcome.objective * unit
            values = None if outcome.values is None else outcome.values * units
            if size is None or max(found, smallest) * _FAR >= size:
                return MipOutcome(outcome.status, values, found, outcome.bound * unit)
            # The known solution was so poor that the tolerances are coarse beside this one.
            if outcome.status != "optimal" or outcome.values is None or perf_counter() > deadline:
                return MipOutcome("time_limit", values, found, 0.0)
            size, known = found, dict(enumerate(outcome.values.tolist()))

    def _share(self, size: float) -> float:
        """A millionth of `size`, or less where a slight error in a rate meets a large quantity."""
        largest = max((most for most in self._declared if most < inf), default=0)
        return _power_of_two(size / max(1e6, 100 * largest)) if size < inf else 1.0

    def _model(self, fractional: Collection[int]) -> Any:
        units, lengths = np.array(self._units), np.diff(self._starts)
        coefficients = np.array(self._coefficients) * units[self._columns]
        rows = np.repeat(np.arange(len(lengths)), lengths)
        row_units = np.ones(len(lengths))
        for row in np.setdiff1d(rows, rows[abs(coefficients) == 1]).tolist():
            row_units[row] = unit_of(coefficients[self._starts[row] : self._starts[row + 1]])
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self._lower), len(self._row_lower)
        model.col_lower_, model.col_upper_ = self._lower / units, self._upper / units
        model.row_lower_ = self._row_lower / row_units
        model.row_upper_ = self._row_upper / row_units
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = self._starts
        model.a_matrix_.index_ = self._columns
        model.a_matrix_.value_ = coefficients / row_units[rows]
        is_whole = np.array(self._integer, np.bool_)
        is_whole[list(fractional)] = False
        if is_whole.any():
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            model.integrality_ = [kinds[integer] for integer in is_whole.tolist()]
        return model


def unit_of(amounts: ArrayLike) -> float:
    """A power of two in which to count the amounts: 1, unless all are very small or very large.

    >>> unit_of([0.001, 50]), unit_of([0, 2**-40, 2**-30]) == 2**-30, unit_of([4096, 1e9])
    (1.0, True, 4096.0)
    """
    sizes = abs(np.asarray(amounts, float))
    sizes = sizes[(sizes > 0) & (sizes < inf)]
    if not len(sizes) or (sizes.max() * _FAR >= 10 and sizes.min() <= _FAR):
        return 1.0
    return _power_of_two(sizes.max() if sizes.max() < 1 else sizes.min())


def _power_of_two(amount: float) -> float:
    return float(2.0 ** round(log2(max(amount, 1e-290))))


def _run(
    model: Any, seconds: float, start: Mapping[int, float], options: Mapping[str, Any]
) -> MipOutcome:
    highs = highspy.Highs()
    exact = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in {**exact, "time_limit": max(seconds, 1e-3), **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}.")
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refuses the model: its numbers are too large.")
    if start:
        highs.setSolution(
            len(start), np.array(list(start), np.int32), np.array(list(start.values()), float)
        )
    highs.run()
    return _outcome(highs, not model.integrality_)


def _outcome(highs: Any, is_lp: bool) -> MipOutcome:
    status, known, info = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo()
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible):
        return MipOutcome("infeasible", None, inf, inf)
    if status not in (known.kOptimal, known.kTimeLimit):
        raise ArithmeticError(f"HiGHS stopped with: {highs.modelStatusToString(status)}.")
    # At a time limit HiGHS fills in values even when it has no solution.
    solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if solved else None
    objective = info.objective_function_value if solved else inf
    if status == known.kOptimal:
        return MipOutcome("optimal", values, objective, objective if is_lp else info.mip_dual_bound)
    return MipOutcome("time_limit", values, objective, -inf if is_lp else info.mip_dual_bound)
