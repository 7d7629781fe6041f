"""Bounds and plans when sales are lost, which gives each scenario a state of its own.

One scenario alone is still a recursion in one number: its supply plus its losses so far.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import HOLDING, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.network import HIGHEST, LOWEST, MOST, Network
from planner.lotsizing.scenarios.recursion import OWN_TABLE, cost_to_go, trace
from planner.lotsizing.scenarios.weighted import MOST_SEGMENTS, Bound, Relaxed, Table


@dataclass(frozen=True, slots=True)
class Outlook:
    """A scenario's least cost from some period on, with the lots and the table behind it."""

    value: float
    lots: Ints
    table: Table


class Alone:
    """One scenario by itself, held to the levels that the others' safety stocks demand."""

    def __init__(self, network: Network, scenario: int) -> None:
        self.network, self.scenario = network, scenario
        need, floor, pack = network.need[scenario], network.floor[scenario], network.pack
        self.need, self.served = need, np.maximum.accumulate(need.clip(0))
        lowest = np.maximum(network.limits[LOWEST] * pack, np.where(floor > 0, need + floor, 0))
        lowest[1:] = np.maximum(lowest[1:], self.served[:-1])
        most, top = network.limits[MOST] * pack, network.limits[HIGHEST, -1] * pack
        highest = np.minimum(most.cumsum(), top + self.served)
        self.limits = np.array([most, np.maximum.accumulate(lowest), highest])

    def in_units(self, lot_costs: Floats, weight: float = 1) -> Outlook:
        """The optimum at these `lot_costs` and `weight` on the rest, if packs can be split."""
        pack = self.network.pack
        restarts = np.full(len(self.need), OWN_TABLE)
        per_unit = lot_costs / (1, pack)
        ranges = self.network.ranges * pack
        return self._solve(self.need, self.limits, ranges, per_unit, 1, restarts, weight)

    def best(self, late: Callable[[], bool]) -> Relaxed:
        """The scenario's own best plan, with a table that bounds its costs to go."""
        network, scenario = self.network, self.scenario
        lot_costs = np.ascontiguousarray(network.lot_costs[..., scenario])
        outlook = self.in_units(lot_costs)
        value, lots = outlook.value, outlook.lots // network.pack
        if (outlook.lots % network.pack).any():
            value, lots = self._in_packs(lot_costs, late) or (value, lots)
        weights = np.eye(network.scenarios)[scenario]
        bound = Bound(weights, value + network.constant[scenario], (outlook.table,))
        return Relaxed(bound, lots.cumsum())

    def _in_packs(self, lot_costs: Floats, late: Callable[[], bool]) -> tuple[float, Ints] | None:
        """Packs count from the last stockout, so each possible one gets a recursion of its own."""
        network, periods, pack = self.network, len(self.need), self.network.pack
        restarts, tails = np.zeros(periods + 1), {periods: np.zeros(0, np.int64)}
        for first in range(periods - 1, -1, -1):
            if first and self.need[first - 1] <= self.limits[LOWEST, first - 1]:
                continue
            if late():
                return None
            base = self.need[first - 1] if first else 0
            most, lowest, highest = self.limits[:, first:] - np.array([[0], [base], [base]])
            limits = np.array([most // pack, -(-lowest // pack), highest // pack]).clip(0)
            need = self.need[first:] - base
            outlook = self._solve(
                need, limits, network.ranges, lot_costs[first:], pack, restarts[first + 1 :], 1
            )
            restarts[first], tails[first] = outlook.value, outlook.lots
            stockouts = np.flatnonzero(outlook.lots.cumsum() * pack < need)
            if len(stockouts) and outlook.value < np.inf:
                tails[first][stockouts[0] + 1 :] = tails[first + stockouts[0] + 1]
        return float(restarts[0]), tails[0]

    def _solve(
        self,
        need: Ints,
        limits: Ints,
        ranges: Ints,
        lot_costs: Floats,
        pack: int,
        restarts: Floats,
        weight: float,
    ) -> Outlook:
        own = slice(self.scenario, self.scenario + 1)
        rates = weight * self.network.rates[:, own, -len(need) :]
        segments, offsets = cost_to_go(
            need[None],
            rates[HOLDING],
            rates[SHORTAGE],
            self.network.tiers[own],
            limits,
            ranges,
            lot_costs,
            pack,
            restarts,
            MOST_SEGMENTS // self.network.periods,
        )
        refill = need if restarts[0] == OWN_TABLE else np.zeros_like(need)
        value, lots = trace(segments, offsets, limits[MOST], ranges, lot_costs, refill)
        return Outlook(value, lots, Table(segments, offsets, self.scenario))
