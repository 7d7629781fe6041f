"""One run of HiGHS. No other module of the planner calls it."""

from collections.abc import Mapping
from functools import cache
from math import inf
from typing import Any

import highspy
import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.core.mip.scaling import Matrix
from planner.lotsizing.core.tolerances import MIP_FEASIBILITY

Highs = Any
Options = Mapping[str, bool | int | float | str]

_EXACT: Options = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": MIP_FEASIBILITY,
}
_SHORTEST_RUN = 1e-3


def load(matrix: Matrix, costs: Floats, options: Options) -> Highs | None:
    """A solver that holds the program, or `None` if its numbers are too large for HiGHS."""
    highs = highspy.Highs()
    for name, value in {**_EXACT, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}.")
    if highs.passModel(_model(matrix, costs)) == highspy.HighsStatus.kError:
        return None
    return highs


def run_until(highs: Highs, deadline: Deadline) -> bool:
    """Solve what is loaded, and tell whether an optimum was found."""
    # HiGHS's clock runs on from one solve to the next.
    limit = highs.getRunTime() + max(deadline.seconds_left, _SHORTEST_RUN)
    highs.setOptionValue("time_limit", limit)
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def run(
    matrix: Matrix, costs: Floats, deadline: Deadline, options: Options, start: Floats | None = None
) -> MipOutcome:
    """Minimise `costs`, from a `start` that gives every variable a value."""
    highs = load(matrix, costs, options)
    if highs is None:
        return MipOutcome("numerical_failure")
    is_linear = not matrix.integer.any()
    if start is not None and not is_linear:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    run_until(highs, deadline)
    return _outcome(highs, is_linear)


@cache
def without_heuristics() -> Options:
    """The options that switch off HiGHS's search for solutions, as far as this release has them."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    heuristics = ("feasibility_jump", "rens", "rins", "root_reduced_cost")
    names = ["mip_allow_restart", *(f"mip_heuristic_run_{name}" for name in heuristics)]
    accepted = highspy.HighsStatus.kOk
    return {name: False for name in names if highs.setOptionValue(name, False) == accepted}


def _model(matrix: Matrix, costs: Floats) -> Any:
    model = highspy.HighsLp()
    model.num_col_ = len(matrix.lower)
    model.num_row_ = len(matrix.row_lower)
    model.col_cost_ = costs
    model.col_lower_ = matrix.lower
    model.col_upper_ = matrix.upper
    model.row_lower_ = matrix.row_lower
    model.row_upper_ = matrix.row_upper
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = matrix.row_starts.tolist()
    model.a_matrix_.index_ = matrix.columns.tolist()
    model.a_matrix_.value_ = matrix.coefficients
    if matrix.integer.any():
        kinds = highspy.HighsVarType
        model.integrality_ = [
            kinds.kInteger if integer else kinds.kContinuous for integer in matrix.integer.tolist()
        ]
    return model


def _outcome(highs: Highs, is_linear: bool) -> MipOutcome:
    status = highs.getModelStatus()
    statuses = highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return MipOutcome("infeasible", bound=inf)
    if status not in (statuses.kOptimal, statuses.kTimeLimit):
        return MipOutcome("numerical_failure")
    info = highs.getInfo()
    values = None
    objective = inf
    # At a time limit HiGHS fills in values even when it has no solution.
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        values = np.array(highs.getSolution().col_value)
        objective = info.objective_function_value
    if status == statuses.kOptimal:
        bound = objective if is_linear else info.mip_dual_bound
        return MipOutcome("optimal", values, objective, bound)
    return MipOutcome("time_limit", values, objective, -inf if is_linear else info.mip_dual_bound)
