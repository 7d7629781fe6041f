"""The state of one solve: the plans found, the bounds proven, and the work allowed."""

from dataclasses import replace
from functools import cached_property, partial
from time import monotonic
from typing import TYPE_CHECKING

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, SETUP, Floats, Ints
from planner.lotsizing.scenarios.effort import Effort
from planner.lotsizing.scenarios.extreme import Gates
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.local_search import anneal, repaired
from planner.lotsizing.scenarios.lost_sales import Alone
from planner.lotsizing.scenarios.network import LOWEST, Network
from planner.lotsizing.scenarios.weighted import Bound, cheapest

if TYPE_CHECKING:
    from planner.lotsizing.scenarios.prices import Prices

TOLERANCE = 1e-11
"""A bound within this share of a plan's cost proves it optimal."""
_KEPT_SEGMENTS = 1_500_000
_DONORS = 24
_GRACE = 0.1


class Search:
    """Every path in `paths` is feasible and belongs to the plan set; `costs` has a row for each."""

    def __init__(self, network: Network, extreme: bool, effort: Effort, seconds: float) -> None:
        self.network, self.effort = network, effort
        self.gates = Gates(network) if extreme else None
        self.paths: list[Ints] = []
        self.costs: Floats = np.empty((0, network.scenarios))
        self.bounds: list[Bound] = []
        self.ideal = network.constant.copy()
        """Each scenario's proven least cost."""
        self._seen: dict[bytes, int] = {}
        self._segments = 0
        self._started, self._seconds = monotonic(), seconds
        self._floor = network.floor * network.tangled
        self.add(network.limits[LOWEST])

    def seconds_left(self, share: float = 1) -> float:
        """The time until `share` of the time limit has passed."""
        return self._started + share * self._seconds - monotonic()

    def late(self, share: float = 0.9) -> bool:
        """Whether `share` of the time limit has passed."""
        return self.seconds_left(share) <= 0

    def add(self, path: Ints) -> int | None:
        """Keep a feasible plan near `path` and return its row, unless it is not in the set."""
        network = self.network
        path = repaired(
            path, network.need, self._floor, network.limits, network.least, network.pack
        )
        if self.gates and not self.gates.allow(path):
            return None
        row = self._seen.setdefault(path.tobytes(), len(self.paths))
        if row == len(self.paths):
            _, costs = self._anneal(path, 0, 0.0, 0.0, np.ones((3, network.scenarios)), path[None])
            self.paths.append(path)
            self.costs = np.vstack([self.costs, costs + network.constant])
        return row

    def prove(self, bound: Bound) -> None:
        """Keep a bound, and its tables while there is room."""
        if np.count_nonzero(bound.weights) == 1:
            self.ideal = np.maximum(self.ideal, bound.value * (bound.weights == 1))
        self._segments += sum(len(table.segments) for table in bound.tables)
        self.bounds.append(bound if self._segments < _KEPT_SEGMENTS else replace(bound, tables=()))

    def best(self, goal: Goal) -> int:
        """The row of the best plan so far."""
        return int(goal.values(self.costs).argmin())

    def least(self, goal: Goal) -> float:
        """The value of `goal` that no plan can beat."""
        ideal = float(goal.values(self.ideal))
        return max([ideal, *map(goal.least, self.bounds)])

    def solved(self, goal: Goal) -> bool:
        """Whether the best plan so far is proven optimal."""
        costs = self.costs[self.best(goal)]
        size = costs @ goal.weights if goal.weights is not None else (costs * goal.scale).max()
        return bool(goal.values(costs) - self.least(goal) <= TOLERANCE * size)

    def solve_each_alone(self) -> None:
        """Find each scenario's best plan. Every regret needs these, so they get a short grace."""

        def late() -> bool:
            return self.seconds_left(0.6) < -_GRACE

        for scenario, axis in enumerate(np.eye(self.network.scenarios)):
            if late():
                self.prove(Bound(axis, self.network.least_costs()[scenario]))
                continue
            if self.network.rule == LOST_SALES:
                relaxed = Alone(self.network, scenario).best(late)
            else:
                relaxed = cheapest(self.network, axis)
            self.prove(relaxed.bound)
            self.add(relaxed.path)

    def solve_sum(self, weights: Floats, haggling: int = 0, share: float = 0.9) -> None:
        """Bound a weighted sum and find a plan for it. Without lost sales both are optimal.

        With them, `haggling` single recursions raise the bound, until `share` of the time.
        """
        if self.network.rule != LOST_SALES:
            relaxed = cheapest(self.network, weights)
            self.prove(relaxed.bound)
            self.add(relaxed.path)
            return
        market = self.prices.market(weights, self.seconds_left(share) / 2)
        self.add(self.prices.plan(weights, market))
        self.improve(Goal.mean(weights), weights, self.effort.moves // 2)
        target = float((self.costs @ weights).min())
        decomposed = self.prices.decompose(
            weights, market, target, haggling, partial(self.late, share)
        )
        self.prove(decomposed.bound)
        for path in decomposed.paths if haggling else ():
            self.add(path)

    @cached_property
    def prices(self) -> "Prices":
        """The relaxation of lost sales, which needs HiGHS."""
        from planner.lotsizing.scenarios.prices import Prices

        return Prices(self.network)

    def improve(self, goal: Goal, weights: Floats, moves: int, heat: float = 0.02) -> None:
        """Anneal the best plan so far. `heat` is a share of a setup's cost.

        `weights` tell how much each scenario's excess is expected to matter.
        """
        if self.gates:
            return
        order = goal.values(self.costs).argsort(kind="stable")
        row = order[0]
        scale = goal.scale / goal.scale.max()
        reference = np.where(scale > 0, goal.reference - self.network.constant, 0)
        if goal.weights is None:
            weights = (weights + 0.01) * (scale > 0)
        typical = float(np.median(self.network.rates[SETUP])) or self.costs[row].mean() * 1e-3
        softness = np.inf if goal.weights is not None else max(4 * typical, 1e-9)
        donors = np.array([self.paths[donor] for donor in order[:_DONORS]])
        rows = np.array([reference, scale, weights / weights.sum()])
        self.add(self._anneal(self.paths[row], moves, heat * typical, softness, rows, donors)[0])

    def _anneal(
        self, path: Ints, moves: int, heat: float, softness: float, goal: Floats, donors: Ints
    ) -> tuple[Ints, Floats]:
        network = self.network
        return anneal(
            path, moves, heat, softness, goal, donors, network.need, network.floor, network.limits,
            network.rates, network.tiers, network.ranges, network.lot_costs, network.pack,
            network.rule,
        )  # fmt: skip
