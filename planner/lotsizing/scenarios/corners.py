"""The corners of an upper bound set (§5), and the epsilon that lower bounds prove at them.

Known plans draw a staircase in the space of costs. A cost vector that none of them matches or beats
lies strictly below one of the staircase's corners. Plans that cost (1, 5) and (4, 2) leave these:

>>> corner_points(np.array([[1.0, 5.0], [4.0, 2.0]]), most=10).tolist()
[[1.0, 1e+200], [4.0, 5.0], [1e+200, 2.0]]

If a bound says w·y ≥ b for every plan y, then no plan lies below u·b/(w·u), for any corner u. So
the known plans are within a factor 1 + ε of every plan, where 1 + ε is the largest, over corners u,
of the least w·u/b.
"""

from collections.abc import Sequence

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.scenarios.dominance import undominated_rows
from planner.lotsizing.scenarios.weighted.bound import Bound

OPEN_SIDE = 1e200
"""A corner's cost where it has no limit. Unlike infinity, it survives a weight of 0."""
FAR_OUT = 1e100
"""A number above this comes from an `OPEN_SIDE`, under some weight."""


class Corners:
    """The corners of the plans added so far, and the factor 1 + ε that is proven at each.

    Their number grows fast with the scenarios. Near `most`, only the worst are cut further. A
    corner that is left uncut overstates the room for other plans, so the factors stay valid.
    """

    def __init__(self, scenarios: int, most: int) -> None:
        self.points: Floats = np.full((1, scenarios), OPEN_SIDE)
        self.factors: Floats = np.full(1, OPEN_SIDE)
        self._normals: Floats = np.empty((0, scenarios))  # Each bound as w/b.
        self._bounds_seen = 0
        self._most = most

    @property
    def epsilon(self) -> float:
        """The ε that is proven for the plans added so far."""
        return float(self.factors.max(initial=1)) - 1

    def add(self, costs: Floats) -> None:
        """Cut away the region that a plan with these costs matches or beats."""
        scenarios = len(costs)
        cut = np.flatnonzero((costs < self.points).all(axis=1))
        room = max(self._most - len(self.points), 0) // scenarios + 1
        cut = cut[np.argsort(-self.factors[cut], kind="stable")[:room]]
        # A corner above the plan gives way to one for each scenario, lowered to the plan's cost.
        children = np.where(np.eye(scenarios, dtype=bool), costs, self.points[cut, None])
        children = children.reshape(-1, scenarios)
        children = children[(children > 0).all(axis=1)]
        children = children[undominated_rows(-children)]
        self.points = np.vstack([np.delete(self.points, cut, axis=0), children])
        self.factors = np.append(np.delete(self.factors, cut), _factors(children, self._normals))

    def learn(self, bounds: Sequence[Bound]) -> None:
        """Tighten the factors with the bounds that were appended since the last call."""
        unseen = bounds[self._bounds_seen :]
        self._bounds_seen = len(bounds)
        normals = [bound.weights / bound.value for bound in unseen if bound.value > 0]
        if normals:
            self._normals = np.vstack([self._normals, normals])
            self.factors = np.minimum(self.factors, _factors(self.points, np.array(normals)))
        may_hold_a_plan = self.factors >= 1 - SAFETY_MARGIN
        self.points = self.points[may_hold_a_plan]
        self.factors = self.factors[may_hold_a_plan]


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
