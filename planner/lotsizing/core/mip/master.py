"""The master program of column generation: the cheapest mix of known plans within some limits.

Like `linear`, it only steers a search: no bound or plan depends on its accuracy.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.scaling import Matrix


@dataclass(frozen=True, slots=True)
class Mix:
    """The cheapest mix's cost, and what one more unit of each limit would save."""

    cost: float
    prices: Floats


class MasterProgram:
    """Shares of columns that add up to 1. Each solve restarts from the last one's basis.

    A limit may be exceeded at a cost, so that any columns at all have a mix.

    >>> program = MasterProgram(limit_count=1)
    >>> program.add_column(10, np.array([4.0]))
    >>> program.add_column(16, np.array([2.0]))
    >>> program.set_limits(np.array([3.0]), excess_costs=np.array([100.0]))
    >>> program.solve(Deadline())
    Mix(cost=13.0, prices=array([3.]))
    """

    def __init__(self, limit_count: int) -> None:
        # Row r is a limit, and variable r the excess over it. The last row adds up the shares.
        self._rows = np.arange(limit_count + 1, dtype=np.int32)
        matrix = Matrix(
            lower=np.zeros(limit_count),
            upper=np.full(limit_count, inf),
            integer=np.zeros(limit_count, np.bool_),
            row_lower=np.ones(limit_count + 1),
            row_upper=np.ones(limit_count + 1),
            row_starts=np.append(np.arange(limit_count + 1), limit_count),
            columns=np.arange(limit_count),
            coefficients=np.full(limit_count, -1.0),
        )
        solver = highs.load(matrix, np.zeros(limit_count), {"presolve": "off"})
        assert solver is not None
        self._highs = solver

    def add_column(self, cost: float, usage: Floats) -> None:
        """Offer a plan that has this cost, and uses this much of each limit."""
        self._highs.addCol(cost, 0, inf, len(self._rows), self._rows, np.append(usage, 1))

    def set_limits(self, limits: Floats, excess_costs: Floats) -> None:
        """Set each limit, and the cost of each unit over it."""
        for row, limit in enumerate(limits.tolist()):
            self._highs.changeRowBounds(row, -inf, limit)
            self._highs.changeColCost(row, excess_costs[row])

    def solve(self, deadline: Deadline) -> Mix | None:
        """The cheapest mix, unless numerical trouble or the deadline comes first."""
        if not highs.run_until(self._highs, deadline):
            return None
        duals = np.array(self._highs.getSolution().row_dual[:-1])
        return Mix(self._highs.getObjectiveValue(), np.maximum(-duals, 0))
