"""The exact Pareto set by multiobjective dynamic programming, with or without bounding (§5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from threading import Timer

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.dominance import undominated
from planner.lotsizing.scenarios.extreme import Gates
from planner.lotsizing.scenarios.labels import LEVEL, PARENT, extend
from planner.lotsizing.scenarios.network import HIGHEST, LOWEST, MOST, Network
from planner.lotsizing.scenarios.weighted import Bound

_LAYER_NUMBERS = 8_000_000
"""The most numbers in one period's labels."""
_LINKS = 10_000_000
"""The most labels in all periods together."""
_SLACK = 1 + 1e-9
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


def pareto_front(
    network: Network, gates: Gates | None, bounding: Bounding | None, work: int, seconds: float
) -> Front | None:
    """The efficient plans that `bounding` wants; `None` if work, memory or time runs out."""
    span = network.limits[HIGHEST] - network.limits[LOWEST] + 1
    if not gates and (4 * span.sum(dtype=float) > work or span.max() > _LAYER_NUMBERS):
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
    lost_sale_costs = network.rates[SHORTAGE, :, 0].copy()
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


def _bound_sets(network: Network, bounding: Bounding | None) -> tuple[Floats, Ints, Floats, Floats]:
    """The arguments of `extend` that describe the bounds which have a table."""
    bounds = bounding.bounds if bounding else ()
    tables = {index: bound.table for index, bound in enumerate(bounds) if bound.table}
    spans = np.empty((network.periods, len(tables), 3), np.int64)
    if not bounding or not tables:
        return np.empty((0, 4)), spans, np.empty((0, network.scenarios)), np.empty((0, 0))
    base = 0
    for column, table in enumerate(tables.values()):
        spans[:, column, 0], spans[:, column, 1] = (
            base + table.offsets[1:],
            base + table.offsets[:-1],
        )
        spans[:, column, 2] = table.scenario
        base += len(table.segments)
    ceilings = bounding.ceilings[:, list(tables)] * _SLACK
    return (
        np.concatenate([table.segments for table in tables.values()]),
        spans,
        np.array([bounds[index].weights for index in tables]),
        np.ascontiguousarray(np.vstack([ceilings.max(axis=0, initial=0), ceilings])),
    )
