"""The exact Pareto set by multiobjective dynamic programming, with or without bounding (§5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from threading import Timer

import numpy as np

from planner.lotsizing.core.instance import HOLDING, LOST_SALES, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.corners import OPEN_SIDE
from planner.lotsizing.scenarios.dominance import undominated
from planner.lotsizing.scenarios.extreme import Gates
from planner.lotsizing.scenarios.labels import LEVEL, PARENT, extend
from planner.lotsizing.scenarios.network import HIGHEST, LOWEST, MOST, Network
from planner.lotsizing.scenarios.weighted import Bound

_LAYER_NUMBERS = 8_000_000
"""The most numbers in one period's labels."""
_LINKS = 10_000_000
"""The most labels in all periods together."""
_SLACK = 1e-9
"""Ceilings are raised by this share, so that float noise prunes nothing."""
_TIMED_WORK = 1_000_000
"""Less work than this is over before a timer could matter."""


@dataclass(frozen=True, slots=True)
class Front:
    """Efficient cost vectors. `links` has each period's labels, as level and parent row."""

    costs: Floats
    links: Sequence[Floats]

    def paths(self, rows: Ints) -> Ints:
        """The plans behind some rows of `costs`."""
        paths = np.empty((len(rows), len(self.links)), np.int64)
        for t in reversed(range(len(self.links))):
            paths[:, t], rows = self.links[t][rows].astype(np.int64).T
        return paths


@dataclass(frozen=True, slots=True)
class Bounding:
    """A plan is wanted only if, for some row of `ceilings`, each bound's sum is within it."""

    bounds: Sequence[Bound]
    ceilings: Floats


def within_reach(network: Network, gates: Gates | None, work: int) -> bool:
    """Whether `work` is enough even to pass every level once."""
    span = network.limits[HIGHEST] - network.limits[LOWEST] + 1
    return bool(gates or (4 * span.sum(dtype=float) <= work and span.max() <= _LAYER_NUMBERS))


def pareto_front(
    network: Network, gates: Gates | None, bounding: Bounding | None, work: int, seconds: float
) -> Front | None:
    """The efficient plans that `bounding` wants; `None` if work, memory or time runs out."""
    if seconds <= 0 or not within_reach(network, gates, work):
        return None
    meter = np.array([work, 0, 0])
    if work < _TIMED_WORK:
        return _recurse(network, gates, bounding, meter)
    timer = Timer(min(seconds, 1e6), meter.__setitem__, (2, 1))
    timer.start()
    try:
        return _recurse(network, gates, bounding, meter)
    finally:
        timer.cancel()


def _recurse(
    network: Network, gates: Gates | None, bounding: Bounding | None, meter: Ints
) -> Front | None:
    scenarios, lost_sales = network.scenarios, network.rule == LOST_SALES
    marks = scenarios * (1 + network.tangled) if lost_sales else int(gates is not None)
    labels = np.zeros((1, scenarios + marks + 3))
    labels[0, :scenarios] = network.constant
    lost_sale_costs = network.rates[SHORTAGE, : scenarios * lost_sales, 0].copy()
    table, spans, weights, ceilings = _bound_sets(network, bounding)
    links, room = [], _LINKS
    for t, (most, lowest, highest) in enumerate(network.limits[[MOST, LOWEST, HIGHEST]].T.tolist()):
        levels, openings = gates.at(t) if gates else (np.arange(lowest, highest + 1), meter[:0])
        meter[1] = min(room, _LAYER_NUMBERS // (labels.shape[1] + len(network.ranges)))
        labels = extend(
            labels, t, levels, openings, most, network.ranges, network.lot_costs[t], network.pack,
            network.need, network.floor, network.rates, network.tiers, network.rule,
            lost_sale_costs, table, spans[t], weights, ceilings, meter,
        )  # fmt: skip
        if lost_sales and not network.tangled and len(labels):
            labels = labels[_across_levels(network, labels, t, meter)]
        if meter[0] <= 0:
            return None
        links.append(labels[:, [LEVEL, PARENT]])
        room -= len(labels)
    costs = labels[:, :scenarios].copy()
    if lost_sales:
        costs += lost_sale_costs * labels[:, scenarios : 2 * scenarios]
    if len(costs) and (lost_sales or labels[0, LEVEL] < labels[-1, LEVEL]):
        rows = undominated(costs, len(costs), scenarios, scenarios, meter)
        costs, links[-1] = costs[rows], links[-1][rows]
    return Front(costs, links) if meter[0] > 0 else None


def _across_levels(network: Network, labels: Floats, t: int, meter: Ints) -> Ints:
    """With lost sales, the labels that no label of any level beats.

    A unit less in stock costs at most one lost sale, and a unit more at most its holding to the
    end. Where a safety stock still needs a level, a lower one beats nothing.
    """
    scenarios = network.scenarios
    lost, levels = labels[:, scenarios : 2 * scenarios], labels[:, LEVEL, None]
    lost_sale, holding = (
        network.rates[SHORTAGE, :, 0],
        network.rates[HOLDING, :, t + 1 :].sum(axis=1),
    )
    stocks = levels * network.pack - network.need[:, t] + lost
    costs = labels[:, :scenarios] + lost_sale * lost
    keys = [costs + holding * stocks, costs + lost_sale * (stocks.max(axis=0) - stocks)]
    keys.append(-np.minimum(levels, network.limits[LOWEST, -1]))
    return undominated(np.hstack(keys), len(labels), 2 * scenarios + 1, 2 * scenarios, meter)


def _bound_sets(network: Network, bounding: Bounding | None) -> tuple[Floats, Ints, Floats, Floats]:
    """The arguments of `extend` that describe the bounds which have a table."""
    bounds = bounding.bounds if bounding else ()
    used = [index for index, bound in enumerate(bounds) if bound.tables]
    spans = np.zeros((network.periods, len(used), network.scenarios + 1, 2), np.int64)
    if not bounding or not used:
        return np.empty((0, 4)), spans, np.empty((0, network.scenarios)), np.empty((0, 0))
    base, segments = 0, []
    for column, index in enumerate(used):
        for table in bounds[index].tables:
            spans[:, column, table.scenario, 0] = base + table.offsets[1:]
            spans[:, column, table.scenario, 1] = base + table.offsets[:-1]
            base += len(table.segments)
            segments.append(table.segments)
    ceilings = bounding.ceilings[:, used]
    noise = _SLACK * ceilings.max(where=ceilings < OPEN_SIDE**0.5, initial=0)
    leaves = 1 << len(bounding.ceilings).bit_length()
    heap = np.full((2 * leaves, len(used)), -np.inf)
    heap[leaves : leaves + len(bounding.ceilings)] = ceilings * (1 + _SLACK) + noise
    while leaves := leaves // 2:
        heap[leaves : 2 * leaves] = heap[2 * leaves : 4 * leaves].reshape(leaves, 2, -1).max(axis=1)
    return (
        np.concatenate(segments),
        spans,
        np.array([bounds[index].weights for index in used]),
        heap,
    )
