"""Linear programs that only steer the search: no bound or plan depends on their accuracy.

Unlike `core.mip`, these give dual values and restart from the last basis.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from planner.lotsizing.core.instance import Floats, Ints


@dataclass(frozen=True, slots=True)
class Optimum:
    """A linear program's variables, and the dual value of each row."""

    values: Floats
    duals: Floats


class LinearProgram:
    """Fixed rows and bounds, under changing costs. Every row has equally many terms."""

    def __init__(self, variables: Ints, factors: Floats, rows: Floats, bounds: Floats) -> None:
        """`rows` and `bounds` are the lower limits, then the upper, of rows and variables."""
        self._highs = highspy.Highs()
        for name, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            self._highs.setOptionValue(name, value)
        self._highs.setOptionValue("simplex_iteration_limit", 1000 + 20 * len(variables))
        self._highs.addVars(bounds.shape[1], bounds[0], bounds[1])
        used = factors != 0
        starts = used.sum(axis=1).cumsum() - used.sum(axis=1)
        self._highs.addRows(
            len(variables), rows[0], rows[1], used.sum(), starts, variables[used], factors[used]
        )

    def minimise(self, costs: Floats, seconds: float = np.inf) -> Optimum | None:
        """The optimum, unless numerical trouble or a limit comes first."""
        scale = np.abs(costs).max() or 1.0
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs / scale)
        # The solver's clock runs on from one solve to the next.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(seconds, 1e-3))
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return Optimum(np.array(solution.col_value), np.array(solution.row_dual) * scale)


def best_mixture(excess: Floats) -> Optimum:
    """The mixture of the rows whose largest column is least, and the column weights that prove it.

    Both sum to 1.
    """
    plans, columns = excess.shape
    scale = max(float(np.abs(excess.max(axis=1)).min()), 1e-9 * np.abs(excess).max()) or 1.0
    factors = np.ones((columns + 1, plans + 1))
    factors[:-1, :-1], factors[-1, -1] = -excess.T / scale, 0
    rows = np.array([[0.0] * columns + [1], [np.inf] * columns + [1]])
    bounds = np.array([[0.0] * plans + [-np.inf], [np.inf] * (plans + 1)])
    variables = np.tile(np.arange(plans + 1), (columns + 1, 1))
    optimum = LinearProgram(variables, factors, rows, bounds).minimise(
        np.eye(1, plans + 1, plans)[0]
    )
    if optimum is None:
        return Optimum(np.full(plans, 1 / plans), np.full(columns, 1 / columns))
    shares, weights = optimum.values[:-1].clip(0), optimum.duals[:-1].clip(0)
    return Optimum(shares / shares.sum(), weights / weights.sum())
