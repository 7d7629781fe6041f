"""Weighted sums with lost sales, by scenario decomposition.

Let each scenario choose its own plan, and pay its own price for each setup and unit. As long as
the prices add up to the weighted lot costs, the scenarios' optima add up to a lower bound. Prices
start from the linear program in which setups are spread over full lots, and then move toward
agreement among the scenarios, by deflected subgradient steps.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.lotsizing.core.instance import HOLDING, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.linear import LinearProgram
from planner.lotsizing.scenarios.lost_sales import Alone
from planner.lotsizing.scenarios.network import FACTOR, HIGHEST, LOWEST, MOST, Network
from planner.lotsizing.scenarios.piecewise import NOISE
from planner.lotsizing.scenarios.weighted import Bound, cheapest


@dataclass(frozen=True, slots=True)
class Market:
    """The linear program's weighted value of a unit, and its losses so far, by scenario."""

    values: Floats
    losses: Ints


@dataclass(frozen=True, slots=True)
class Decomposed:
    """A bound, and the paths that the scenarios chose for themselves."""

    bound: Bound
    paths: Ints


class Prices:
    """The linear program of one network. Its variables are lots, levels, stocks and losses."""

    def __init__(self, network: Network) -> None:
        self.network = network
        scenarios, periods = network.need.shape
        self._alone = [Alone(network, scenario) for scenario in range(scenarios)]
        self._unit = max(float(network.need.max()) / periods, 1.0)
        lot, cells = np.arange(periods), scenarios * periods
        stock = periods + np.arange(periods + cells)  # A level is the stock of no demand at all.
        lots, lost = np.tile(lot, scenarios + 1), stock + cells
        factors = np.tile([1.0, 1, -1, 1], (len(stock), 1))
        factors[::periods, 1] = factors[:periods, 3] = 0
        demand = np.append(0 * lot, np.diff(network.need, prepend=0)) / self._unit
        limits, free = network.limits * network.pack / self._unit, np.full(2 * cells, np.inf)
        lowest = [0 * lot, limits[LOWEST], network.floor.ravel() / self._unit, np.zeros(cells)]
        bounds = [np.concatenate(lowest), np.concatenate([limits[MOST], limits[HIGHEST], free])]
        variables = np.column_stack([lots, stock - 1, stock, lost])
        self._program = LinearProgram(variables, factors, np.array([demand] * 2), np.array(bounds))

    def market(self, weights: Floats, seconds: float) -> Market:
        """The linear program's answer; without one, nothing has a value and nothing is lost."""
        network = self.network
        scenarios, periods = network.need.shape
        lot_costs, most = network.lot_costs @ weights, network.limits[MOST, :, None]
        full = (lot_costs[..., 0] + lot_costs[..., 1] * (most - network.ranges[:, 0])).min(axis=1)
        holding = network.rates[HOLDING] * network.tiers[:, -1, FACTOR, None]
        rates = weights[:, None] * np.array([holding, network.rates[SHORTAGE]])
        spread = full.clip(0) / np.maximum(most[:, 0] * network.pack, 1)
        optimum = self._program.minimise(
            np.concatenate([spread, 0 * spread, rates.ravel()]), seconds
        )
        if optimum is None:
            return Market(np.zeros((scenarios, periods)), np.zeros_like(network.need))
        lost = optimum.values[-scenarios * periods :].reshape(scenarios, periods)
        losses = (lost.cumsum(axis=1) * self._unit).round().astype(np.int64)
        return Market(optimum.duals[periods:].reshape(scenarios, periods), losses)

    def plan(self, weights: Floats, market: Market) -> Ints:
        """The cheapest path that loses no more than the market does, unless it pays to."""
        network = replace(self.network, need=self.network.need - market.losses)
        return cheapest(network, weights, weights[:, None] * network.rates[SHORTAGE]).path

    def decompose(
        self, weights: Floats, market: Market, target: float, work: int, late: Callable[[], bool]
    ) -> Decomposed:
        """The best bound after `work` single recursions; `target` is a known plan's sum."""
        network, active = self.network, np.flatnonzero(weights)
        shares = weights[active, None] / weights.sum()
        own = np.moveaxis(network.lot_costs[..., active] * weights[active], -1, 0)
        # A surcharge is for a setup or for a typical lot's packs, so that both have one scale.
        lot = 3 * self._unit / network.pack
        basis = np.zeros((2, len(network.ranges), 2))
        basis[0, :, 0], basis[1, :, 0], basis[1, :, 1] = 1, network.ranges[:, 0] / lot, 1 / lot
        surcharges = np.zeros((2, len(active), network.periods))
        surcharges[1] = (market.values[active] * network.pack - own[:, :, 0, 1]) * lot
        best = Decomposed(Bound(weights, -np.inf), network.limits[LOWEST, None])
        centre, heading, pace = surcharges, 0 * surcharges, 0.1
        for attempt in range(max(work // len(active), 1)):
            surcharges = surcharges - shares * surcharges.sum(axis=1, keepdims=True)
            costs = np.ascontiguousarray(own + np.einsum("kst,krc->strc", surcharges, basis))
            outlooks = [self._alone[s].in_units(costs[n], weights[s]) for n, s in enumerate(active)]
            values = [outlook.value for outlook in outlooks]
            value = sum(values) - NOISE * sum(map(abs, values)) + float(weights @ network.constant)
            lots = np.array([outlook.lots for outlook in outlooks]) / network.pack
            if value > best.bound.value:
                bound = Bound(weights, value, tuple(outlook.table for outlook in outlooks))
                best = Decomposed(bound, lots.cumsum(axis=1).round().astype(np.int64))
                centre, pace = surcharges, min(1.2 * pace, 0.2)
            else:
                pace *= 0.93
            dissent = np.array([lots > 0, lots / lot])
            dissent -= (shares * dissent).sum(axis=1, keepdims=True)
            heading = 0.8 * heading + 0.2 * dissent if attempt else dissent
            size, room = (shares * heading**2).sum(), target - best.bound.value
            if size < 1e-12 or room <= 1e3 * NOISE * target or late():
                break
            surcharges = centre + pace * room / size * shares * heading
        return best
