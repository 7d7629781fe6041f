"""Weighted sums of the scenarios' costs: their lower bounds, and the plans that come with them."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import BACKLOG, HOLDING, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.network import MOST, Network
from planner.lotsizing.scenarios.recursion import CARRIED, cost_to_go, trace

MOST_SEGMENTS = 400_000
"""In one table of costs to go. Past this the table is rounded down, and is only a bound."""


@dataclass(frozen=True, slots=True)
class Table:
    """Costs to go: period t has the segments from offsets[t + 1] to offsets[t].

    They are a function of the level or, if `scenario` is not −1, of that scenario's supply plus
    its lost sales, in units.
    """

    segments: Floats
    offsets: Ints
    scenario: int = -1


@dataclass(frozen=True, slots=True)
class Bound:
    """No plan's costs, weighted by `weights`, are below `value`. Its `tables` add up."""

    weights: Floats
    value: float
    tables: tuple[Table, ...] = ()


@dataclass(frozen=True, slots=True)
class Relaxed:
    """A bound, and the path that attains it in the relaxation."""

    bound: Bound
    path: Ints


def cheapest(network: Network, weights: Floats, penalty: Floats | None = None) -> Relaxed:
    """The least weighted cost when a unit short in a period costs the weighted `penalty`.

    Without one, that is the backlog cost, and the answer is exact unless sales can be lost.
    """
    if penalty is None:
        penalty = weights[:, None] * network.rates[SHORTAGE] * (network.rule == BACKLOG)
    lot_costs, active = network.lot_costs @ weights, weights > 0
    segments, offsets = cost_to_go(
        network.need[active],
        weights[active, None] * network.rates[HOLDING, active],
        penalty[active],
        network.tiers[active],
        network.limits,
        network.ranges,
        lot_costs,
        network.pack,
        np.full(network.periods, CARRIED),
        MOST_SEGMENTS // network.periods,
    )
    most = network.limits[MOST]
    value, lots = trace(segments, offsets, most, network.ranges, lot_costs, np.zeros_like(most))
    bound = Bound(weights, value + float(weights @ network.constant), (Table(segments, offsets),))
    return Relaxed(bound, lots.cumsum())
