"""A mixed-integer program, built row by row and solved by HiGHS with a gap of 0."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

import highspy
import numpy as np

from planner.lotsizing.core.instance import Floats

Terms = list[tuple[int, float]]
"""A linear expression, as (variable, coefficient). A variable may occur more than once."""


@dataclass(frozen=True, slots=True)
class MipOutcome:
    """Why the solver stopped, its best solution if it has one, and its proven lower bound."""

    status: Literal["optimal", "time_limit", "infeasible"]
    values: Floats | None
    objective: float
    bound: float


class Mip:
    """A minimisation problem. Rows may be added between solves."""

    def __init__(self) -> None:
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._integer: list[int] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._coefficients: list[float] = []

    def variable(self, lower: float = 0, upper: float = inf, *, integer: bool = False) -> int:
        """Add a variable and return its index."""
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

    def with_integers_at(self, values: Floats) -> "Mip":
        """A copy in which the integer variables are fixed as in a solution, which leaves an LP."""
        fixed = Mip()
        fixed.__dict__ = {name: list(entries) for name, entries in self.__dict__.items()}
        for variable in np.flatnonzero(self._integer).tolist():
            fixed.bound_variable(variable, round(values[variable]), round(values[variable]))
        fixed._integer = [False] * len(self._integer)
        return fixed

    def solve(
        self,
        objective: Terms,
        time_limit: float,
        *,
        start: Mapping[int, float] | None = None,
        relax: bool = False,
        options: Mapping[str, Any] | None = None,
    ) -> MipOutcome:
        """Minimise on one thread. `start` is part of a known solution; `relax` solves the LP."""
        highs = highspy.Highs()
        exact = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        for name, value in {
            **exact,
            "time_limit": max(time_limit, 1e-3),
            **(options or {}),
        }.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses the option {name} = {value!r}.")
        is_lp = relax or not any(self._integer)
        if highs.passModel(self._model(objective, is_lp)) == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refuses the model: its numbers are too large.")
        if start:
            highs.setSolution(
                len(start), np.array(list(start), np.int32), np.array(list(start.values()), float)
            )
        highs.run()
        return _outcome(highs, is_lp)

    def _model(self, objective: Terms, is_lp: bool) -> Any:
        costs = np.zeros(len(self._lower))
        for variable, coefficient in objective:
            costs[variable] += coefficient
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self._lower), len(self._row_lower)
        model.col_cost_, model.col_lower_, model.col_upper_ = costs, self._lower, self._upper
        model.row_lower_, model.row_upper_ = self._row_lower, self._row_upper
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = self._starts
        model.a_matrix_.index_ = self._columns
        model.a_matrix_.value_ = self._coefficients
        if not is_lp:
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            model.integrality_ = [kinds[integer] for integer in self._integer]
        return model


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
