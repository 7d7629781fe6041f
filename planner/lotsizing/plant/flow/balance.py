"""The best quantities for the current setups, by successive shortest paths.

After a setup has changed, some periods have more load than they buy capacity for, and others less.
Dijkstra's algorithm finds the cheapest path from such a period to one that errs the other way, or
to `outside`. The prices of the periods on the way are moved until that path costs nothing, and the
load is pushed along it. See Ahuja, Magnanti and Orlin, *Network Flows* (1993), section 9.7.

Each move of the prices raises `value`, which stays a lower bound on the cost. So a poor change is
given up as soon as the bound passes a ceiling, most often before any load has moved.
"""

from typing import Any

import numpy as np

from planner.lotsizing.core.compiled import inline_step, kernel_step
from planner.lotsizing.plant.flow.edits import push
from planner.lotsizing.plant.flow.network import BUY, LOSE, LOWER, RAISE, SERVE, Network, Segment

Period = Any
_MOST_PATHS = 50
"""For each item and period."""
JOURNAL_RESERVE = 8
"""Entries of the journal, for each period, that one more step of a move may need."""


@kernel_step
def balance(network: Network, ceiling: float) -> bool:
    """Make every load match its capacity. Return `False` once the cost must pass `ceiling`."""
    state = network.state[0]
    periods = network.periods
    outside = len(periods) - 1
    # Exact arithmetic needs far fewer paths. The limit keeps rounding from ever causing a hang.
    for _ in range(_MOST_PATHS * network.segments.size):
        if not state.value <= ceiling:
            break
        start = 0
        excess = 0.0
        for t in range(outside):
            if abs(periods[t].load - periods[t].bought) > abs(excess):
                start = t
                excess = periods[t].load - periods[t].bought
        if abs(excess) <= state.load_noise:
            return True
        journal_left = len(network.journal) - state.journal_length
        if ceiling < np.inf and journal_left < JOURNAL_RESERVE * len(periods):
            return False
        sign = 1.0 if excess > 0 else -1.0
        end = _shortest_path(network, start, sign, (ceiling - state.value) / abs(excess))
        if end < 0:
            return False
        _move_prices(network, sign, periods[end].distance)
        if state.value <= ceiling:
            _augment(network, start, end, sign)
    return False


@kernel_step
def _shortest_path(network: Network, start: int, sign: float, longest: float) -> int:
    """The nearest period that takes load from `start`, or with a sign of −1 gives it some.

    Return −1 if it is further than `longest`.
    """
    periods = network.periods
    outside = len(periods) - 1
    for t in range(len(periods)):
        periods[t].distance = np.inf
        periods[t].is_settled = False
    periods[start].distance = 0.0
    nearest = first_reached = last_reached = start
    while True:
        periods[nearest].is_settled = True
        first, last = _relax_arcs(network, nearest, sign)
        first_reached = min(first_reached, first)
        last_reached = max(last_reached, last)
        nearest = outside
        for t in range(first_reached, last_reached + 1):
            if not periods[t].is_settled and periods[t].distance < periods[nearest].distance:
                nearest = t
        network.state[0].work += 4 + (last_reached - first_reached) // 4
        period = periods[nearest]
        if period.distance > longest:
            return -1
        if nearest == outside or sign * (period.bought - period.load) > network.state[0].load_noise:
            return nearest


@inline_step
def _relax_arcs(network: Network, t: int, sign: float) -> tuple[int, int]:
    """Try every arc at period `t`, and return the first and the last period that they reach."""
    periods = network.periods
    here = periods[t]
    outside = periods[len(periods) - 1]
    base = here.distance - sign * here.price
    first = last = t
    cost, _ = _capacity_arc(network, here, sign)
    _reach(outside, base + cost, here, t, BUY, network.segments[0, t])
    sheds = sign > 0
    for place in range(here.lots):
        segment = network.segments[network.members[t, place], t]
        before = network.segments[segment.item, segment.previous]
        cost = segment.lose_cost if sheds else segment.serve_cost
        _reach(outside, base + cost, here, t, LOSE if sheds else SERVE, segment)
        cost = segment.lower_cost if sheds else segment.raise_cost
        if cost < np.inf:
            there = periods[segment.next]
            distance = base + cost + sign * there.price
            _reach(there, distance, here, t, LOWER if sheds else RAISE, segment)
            last = max(last, segment.next)
        cost = before.raise_cost if sheds else before.lower_cost
        if cost < np.inf:
            there = periods[before.period]
            distance = base + cost + sign * there.price
            _reach(there, distance, here, t, RAISE if sheds else LOWER, before)
            first = min(first, before.period)
    network.state[0].work += here.lots
    return first, last


@inline_step
def _reach(there: Period, distance: float, here: Period, t: int, arc: int, owner: Segment) -> None:
    if distance < there.distance and not there.is_settled:
        there.distance = max(distance, here.distance)  # Rounding must not make an arc negative.
        there.parent = t
        there.arc = arc
        there.arc_item = owner.item
        there.arc_period = owner.period


@inline_step
def _capacity_arc(network: Network, period: Period, sign: float) -> tuple[float, float]:
    """The cost of buying one more unit, or of giving one back, and how many go at that cost."""
    state = network.state[0]
    probe = period.bought + sign * state.load_noise
    if probe < period.capacity:
        return 0.0, (period.capacity - period.bought if sign > 0 else np.inf)
    if probe < period.allowed:
        edge = period.allowed if sign > 0 else period.capacity
        return sign * period.overtime_cost, abs(edge - period.bought)
    return sign * period.overload_cost, (np.inf if sign > 0 else period.bought - period.allowed)


@kernel_step
def _move_prices(network: Network, sign: float, length: float) -> None:
    for t in range(len(network.periods) - 1):
        period = network.periods[t]
        if period.is_settled:
            rise = sign * (length - period.distance)
            period.price += rise
            network.state[0].value += rise * (period.load - period.bought)


@kernel_step
def _augment(network: Network, start: int, end: int, sign: float) -> None:
    periods = network.periods
    load = abs(periods[start].load - periods[start].bought)
    if end != len(periods) - 1:
        load = min(load, abs(periods[end].load - periods[end].bought))
    t = end
    while t != start:
        load = min(load, _room(network, periods[t], sign))
        t = periods[t].parent
    t = end
    while t != start:
        step = periods[t]
        if step.arc == BUY:
            periods[step.parent].bought += sign * load
        else:
            push(network, network.segments[step.arc_item, step.arc_period], step.arc, load)
        network.state[0].work += 8
        t = step.parent
    network.state[0].work += len(periods) // 2


@inline_step
def _room(network: Network, step: Period, sign: float) -> float:
    """How much load fits on the arc by which the search reached `step`."""
    if step.arc == BUY:
        return _capacity_arc(network, network.periods[step.parent], sign)[1]
    segment = network.segments[step.arc_item, step.arc_period]
    if step.arc == RAISE:
        return float(segment.raise_room)
    if step.arc == LOWER:
        return float(segment.lower_room)
    return float(segment.lose_room if step.arc == LOSE else segment.serve_room)
