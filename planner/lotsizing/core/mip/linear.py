"""Linear programs that are solved under one objective after another, with dual values.

They only steer a search: no bound or plan depends on their accuracy.
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.scaling import Matrix


@dataclass(frozen=True, slots=True)
class Optimum:
    """A linear program's variables, and the dual value of each row."""

    values: Floats
    duals: Floats


class LinearProgram:
    """Fixed rows and bounds. Each solve restarts from the last one's basis.

    The least x + 3y with x + y ≥ 5 and x ≤ 2:

    >>> program = LinearProgram(
    ...     variables=np.array([[0, 1]]),
    ...     factors=np.array([[1.0, 1.0]]),
    ...     rows=np.array([[5.0], [np.inf]]),
    ...     bounds=np.array([[0.0, 0.0], [2.0, np.inf]]),
    ... )
    >>> program.minimise(np.array([1.0, 3.0]), Deadline())
    Optimum(values=array([2., 3.]), duals=array([3.]))
    """

    def __init__(self, variables: Ints, factors: Floats, rows: Floats, bounds: Floats) -> None:
        """Row r is the sum of `factors[r]` times `variables[r]`; a factor of 0 pads a short row.

        `rows` and `bounds` are the lower limits, then the upper, of the rows and the variables.
        """
        used = factors != 0
        matrix = Matrix(
            lower=bounds[0],
            upper=bounds[1],
            integer=np.zeros(bounds.shape[1], np.bool_),
            row_lower=rows[0],
            row_upper=rows[1],
            row_starts=np.append(0, used.sum(axis=1).cumsum()),
            columns=variables[used],
            coefficients=factors[used],
        )
        # A limit on iterations, unlike one on time, stops a stalled solve at the same point always.
        options: highs.Options = {
            "presolve": "off",
            "simplex_iteration_limit": 1000 + 20 * len(variables),
        }
        self._highs = highs.load(matrix, np.zeros(bounds.shape[1]), options)

    def minimise(self, costs: Floats, deadline: Deadline) -> Optimum | None:
        """The optimum, unless numerical trouble or a limit comes first."""
        if self._highs is None:
            return None
        scale = np.abs(costs).max() or 1.0
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs / scale)
        if not highs.run_until(self._highs, deadline):
            return None
        solution = self._highs.getSolution()
        return Optimum(np.array(solution.col_value), np.array(solution.row_dual) * scale)
