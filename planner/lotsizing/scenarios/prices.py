"""Weighted sums with lost sales, relaxed by a price on each scenario's supply.

A scenario's losses by period t are at least its shortfall in any period up to t. So charging
each period's shortfall v[t] − v[t + 1] never overstates the cost, provided that v stays below
the lost-sale cost and rises by no more than the holding cost. That leaves one state, the level.
The values v come from the linear program in which setups are spread over full lots.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.lotsizing.core.instance import HOLDING, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.linear import LinearProgram
from planner.lotsizing.scenarios.network import FACTOR, HIGHEST, LOWEST, MOST, Network
from planner.lotsizing.scenarios.weighted import Relaxed, cheapest


@dataclass(frozen=True, slots=True)
class Market:
    """The linear program's weighted value of a unit, and its losses so far, by scenario."""

    values: Floats
    losses: Ints


class Prices:
    """The linear program of one network. Its variables are lots, levels, stocks and losses."""

    def __init__(self, network: Network) -> None:
        self.network = network
        scenarios, periods = network.need.shape
        self._unit = max(float(network.need.max()) / periods, 1.0)
        self._holding = network.rates[HOLDING] * network.tiers[:, -1, FACTOR, None]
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

    def market(self, weights: Floats) -> Market:
        """The linear program's answer; without one, nothing is priced and nothing is lost."""
        network = self.network
        scenarios, periods = network.need.shape
        lot_costs, most = network.lot_costs @ weights, network.limits[MOST, :, None]
        full = (lot_costs[..., 0] + lot_costs[..., 1] * (most - network.ranges[:, 0])).min(axis=1)
        rates = weights[:, None] * np.array([self._holding, network.rates[SHORTAGE]])
        spread = full.clip(0) / np.maximum(most[:, 0] * network.pack, 1)
        optimum = self._program.minimise(np.concatenate([spread, 0 * spread, rates.ravel()]))
        if optimum is None:
            return Market(np.zeros((scenarios, periods)), np.zeros_like(network.need))
        lost = optimum.values[-scenarios * periods :].reshape(scenarios, periods)
        losses = (lost.cumsum(axis=1) * self._unit).round().astype(np.int64)
        return Market(optimum.duals[periods:].reshape(scenarios, periods), losses)

    def bound(self, weights: Floats, market: Market) -> Relaxed:
        """The relaxation at the market's values, made valid and then raised as far as allowed."""
        network = self.network
        holding = weights[:, None] * self._holding
        lost_sale = weights[:, None] * network.rates[SHORTAGE]
        at_risk = network.need > network.limits[LOWEST] * network.pack
        # A share is a period's charge plus its holding cost. Later shares must fit later room.
        shares = (holding - np.diff(market.values, append=0)).clip(0) * at_risk
        room = lost_sale + _from_end(holding)
        slack = room - _from_end(shares)
        excess = np.maximum.accumulate((-slack).clip(0)[:, ::-1], axis=1)[:, ::-1]
        shares = (shares + np.diff(excess, append=0)).clip(0)
        spare = np.minimum.accumulate((room - _from_end(shares)).clip(0), axis=1)
        ramp = _from_end(at_risk * 1.0) / at_risk.sum(axis=1, keepdims=True).clip(1)
        shares -= np.diff(np.minimum(spare, spare[:, :1] * ramp), append=0)
        return cheapest(network, weights, shares - holding)

    def plan(self, weights: Floats, losses: Ints) -> Ints:
        """The cheapest path that loses no more than `losses`, unless it pays to."""
        network = replace(self.network, need=self.network.need - losses)
        return cheapest(network, weights, weights[:, None] * network.rates[SHORTAGE]).path


def _from_end(amounts: Floats) -> Floats:
    return amounts[:, ::-1].cumsum(axis=1)[:, ::-1]
