"""The corners of an upper bound set, and the epsilon that lower bounds prove at them.

A cost vector that no listed plan matches or beats lies strictly below a corner. If a bound says
w·y ≥ b for every plan y, then no plan lies below u·b/(w·u). So the listed plans are within a
factor 1 + ε of every plan, where 1 + ε is the largest, over corners u, of the least w·u/b.
"""

from collections.abc import Sequence

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.scenarios.dominance import survivors
from planner.lotsizing.scenarios.weighted import Bound

OPEN_SIDE = 1e200
"""A corner's cost where it has no limit. Unlike infinity, it survives a weight of 0."""


class Corners:
    """The corners of the plans added so far, and the factor that is proven at each.

    Their number grows fast with the scenarios. Near `most`, only the worst are cut further,
    which keeps the factors valid.
    """

    def __init__(self, scenarios: int, most: int) -> None:
        self.points: Floats = np.full((1, scenarios), OPEN_SIDE)
        self.factors: Floats = np.full(1, OPEN_SIDE)
        self._normals: Floats = np.empty((0, scenarios))
        self._known, self._most = 0, most

    def add(self, costs: Floats) -> None:
        """Cut the region that a plan with these costs matches or beats."""
        scenarios = len(costs)
        cut = np.flatnonzero((costs < self.points).all(axis=1))
        room = max(self._most - len(self.points), 0) // scenarios + 1
        cut = cut[np.argsort(-self.factors[cut], kind="stable")[:room]]
        children = np.where(np.eye(scenarios, dtype=bool), costs, self.points[cut, None])
        children = children.reshape(-1, scenarios)
        children = children[(children > 0).all(axis=1)]
        children = children[survivors(-children)]
        self.points = np.vstack([np.delete(self.points, cut, axis=0), children])
        self.factors = np.append(np.delete(self.factors, cut), _factors(children, self._normals))

    def learn(self, bounds: Sequence[Bound]) -> None:
        """Tighten the factors with the bounds that were appended since the last call."""
        new = [bound.weights / bound.value for bound in bounds[self._known :] if bound.value > 0]
        self._known = len(bounds)
        if new:
            self._normals = np.vstack([self._normals, new])
            self.factors = np.minimum(self.factors, _factors(self.points, np.array(new)))
        useful = self.factors >= 1 - 1e-9
        self.points, self.factors = self.points[useful], self.factors[useful]


def corner_points(costs: Floats, most: int) -> Floats:
    """The corners of efficient `costs`, or of the first of them that give about `most`."""
    if costs.shape[1] == 2:
        first, second = costs[costs[:, 0].argsort()].T
        return np.column_stack([np.append(first, OPEN_SIDE), np.append(OPEN_SIDE, second)])
    corners = Corners(costs.shape[1], most)
    for row in costs:
        if len(corners.points) < most:
            corners.add(row)
    return corners.points


def _factors(points: Floats, normals: Floats) -> Floats:
    factors: Floats = np.einsum("ps,bs->pb", points, normals).min(axis=1, initial=OPEN_SIDE)
    return factors
