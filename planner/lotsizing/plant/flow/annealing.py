"""Simulated annealing over the setups, with the best quantities for each.

A move changes a few setups of one item, or of two that meet in a period. It is accepted if the cost
stays under a ceiling, drawn as the cost plus the temperature times an exponential number
(Kirkpatrick, Gelatt and Vecchi, 1983). Drawing the ceiling first lets the network's lower bound
refuse most moves without solving anything.
"""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import borrowing_kernel, inline_step, kernel, kernel_step
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.plant.flow.edits import begin_move, count_in, undo_move
from planner.lotsizing.plant.flow.moves import (
    SPLICE,
    Splice,
    draw_rival,
    draw_splice,
    finish_move,
    guide_change,
    least_change,
    make_splice,
    set_setups,
    settle_all,
)
from planner.lotsizing.plant.flow.network import SEGMENT, Network, Records
from planner.lotsizing.plant.randomness import Generator, below, uniform

_RIVAL_SHARE = 0.55
_SLICE = 2_000_000
"""The steps after which a run returns to its caller, who can see the clock."""
_REVIEW_MOVES = 15
"""For each item: the moves between two reviews of the penalties."""
_DEARER = 1.12
_FIRST_TOLERANCE = 0.18
"""The share of the time for which a period may be overloaded, at the start of a run."""
_DEAREST = 1000

Setups = NDArray[np.bool_]
"""By item and period, whether there is a lot."""


class Run(NamedTuple):
    """One cooling, over the setups of some periods."""

    first_period: int
    periods: int
    work: int
    hot: float
    cold: float
    guide_limit: float
    """A move that is dearer than this at the relaxation's prices is not tried."""
    overloaded_periods: float
    """About how many of its periods may be overloaded at a time, by its end."""


@kernel
def anneal(network: Network, generator: Generator, run: Run, started: int, best: Setups) -> None:
    """A slice of the run that began at the work `started`. `best` gets the best setups that fit."""
    state = network.state[0]
    splices = np.zeros(2, SPLICE)
    scratch = np.zeros(1, SEGMENT)
    end = min(started + run.work, state.work + _SLICE)
    temperature = run.hot
    moves = 0
    while state.work < end:
        if moves % 64 == 0:
            temperature = run.hot * (run.cold / run.hot) ** ((state.work - started) / run.work)
        moves += 1
        if moves % (_REVIEW_MOVES * max(len(network.items), 6)) == 0:
            _review_penalties(network, _tolerance(run, (state.work - started) / run.work), best)
        allowance = -temperature * log(uniform(generator))
        count = _draw_move(network, generator, run, splices)
        change = 0.0
        for number in range(count):
            change += least_change(network, splices[number], scratch[0])
        if count and change <= allowance:
            _try_move(network, splices[:count], state.value + allowance, best)


@inline_step
def _draw_move(network: Network, generator: Generator, run: Run, splices: Records) -> int:
    """Fill in one or two splices and return their number, or 0 if the draw is of no use."""
    network.state[0].work += 8
    item = below(generator, len(network.items))
    t = run.first_period + below(generator, run.periods)
    if not draw_splice(network, generator, item, t, splices[0]) or _is_hopeless(
        network, run, splices[0]
    ):
        return 0
    if uniform(generator) > _RIVAL_SHARE or not draw_rival(
        network, generator, splices[0], splices[1]
    ):
        return 1
    return 0 if _is_hopeless(network, run, splices[1]) else 2


@inline_step
def _is_hopeless(network: Network, run: Run, splice: Splice) -> bool:
    return run.guide_limit < np.inf and guide_change(network, splice) > run.guide_limit


@kernel_step
def _try_move(network: Network, splices: Records, ceiling: float, best: Setups) -> None:
    begin_move(network)
    for number in range(len(splices)):
        make_splice(network, splices[number])
    if not finish_move(network, ceiling):
        undo_move(network)
        return
    for entry in range(network.state[0].journal_length):
        network.items[network.journal[entry].item].changed = True
    _save_if_best(network, best)


@borrowing_kernel
def start_from(network: Network, setups: Setups) -> None:
    """Take these setups and forget the best. If they fit, they become it, less any empty lots."""
    for item in range(len(network.items)):
        differs = not network.segments[item, setups.shape[1]].is_open
        for t in range(setups.shape[1]):
            differs |= network.segments[item, t].is_open != setups[item, t]
        network.items[item].changed = differs
    set_setups(network, setups)
    _recount(network)
    network.state[0].best_value = np.inf
    for item in range(len(network.items)):
        network.items[item].changed = True
    _save_if_best(network, setups)


@kernel_step
def _tolerance(run: Run, progress: float) -> float:
    """The share of the time for which each period may be overloaded.

    Only a plan in which all periods fit at once counts. So the more periods a run has, the rarer
    each one's overload must become, or a tight line would never meet such a plan.
    """
    last = min(run.overloaded_periods / run.periods, _FIRST_TOLERANCE)
    return float(_FIRST_TOLERANCE * (last / _FIRST_TOLERANCE) ** (progress * progress))


@kernel_step
def _review_penalties(network: Network, tolerance: float, best: Setups) -> None:
    """Make overload dearer in the periods where it lasts, and cheaper again elsewhere.

    The search can then cross plans that do not fit, but cannot stay in one. The rises and falls
    cancel out for a period that is overloaded in a share `tolerance` of the reviews.
    """
    cheaper = _DEARER ** (-tolerance / (1 - tolerance))
    raised = False
    for t in range(len(network.periods) - 1):
        period = network.periods[t]
        if period.bought > period.allowed + network.state[0].load_noise:
            period.overload_cost = min(
                _DEARER * period.overload_cost, _DEAREST * period.least_overload_cost
            )
            period.bought = period.allowed  # At its old price, this leaves `value` as it is.
            raised = True
        else:
            period.overload_cost = max(
                cheaper * period.overload_cost, period.least_overload_cost, period.price
            )
    network.state[0].work += len(network.periods)
    if raised:
        settle_all(network)
        _save_if_best(network, best)


@kernel_step
def overload(network: Network) -> float:
    """The load past what is allowed, over all periods."""
    total = 0.0
    for t in range(len(network.periods) - 1):
        period = network.periods[t]
        if period.load > period.allowed + 2 * network.state[0].load_noise:
            total += period.load - period.allowed
    return total


@kernel_step
def _save_if_best(network: Network, best: Setups) -> None:
    """Keep the current setups, if they fit and are the cheapest so far."""
    state = network.state[0]
    if state.value + SAFETY_MARGIN * abs(state.value) >= state.best_value or overload(network):
        return
    state.best_value = state.value
    for item in range(len(network.items)):
        if network.items[item].changed:
            network.items[item].changed = False
            for t in range(best.shape[1]):
                best[item, t] = network.segments[item, t].is_open


@kernel_step
def _recount(network: Network) -> None:
    """Add up the loads and `value` afresh, as a long search piles up rounding errors in them."""
    state = network.state[0]
    state.value = 0.0
    for t in range(len(network.periods)):
        network.periods[t].load = 0.0
    for t in range(len(network.periods)):
        period = network.periods[t]
        for place in range(period.lots):
            count_in(network, network.segments[network.members[t, place], t], 1.0)
        overtime = min(period.bought, period.allowed) - period.capacity
        state.value += period.overtime_cost * max(overtime, 0.0)
        state.value += period.overload_cost * max(period.bought - period.allowed, 0.0)
        state.value -= period.price * period.bought
        state.work += period.lots
