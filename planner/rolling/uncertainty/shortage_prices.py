"""Which price of a shortage reaches which fill rate, found by replaying an item's history.

A formula for the fill rate trusts the distribution of the errors, and a replay does not. It plays
all prices side by side, with a quick stand-in for the solver: Silver and Meal's rule on the same
curve. A lot is made once a period without one would cost more than a period of the best cycle.

Costs are in units of the holding cost, and each period knows only the errors before it.
"""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.uncertainty.gamma import expected_excess, shape_of
from planner.rolling.uncertainty.measuring import Pooled, Sums, variance_base, with_prior, with_span
from planner.rolling.uncertainty.shrinking import apply_share, levels_of, past_corrections

PRICES = 2.0 ** np.arange(-1, 16)
"""As multiples of the holding cost."""
_LEVELS = 24
_LEAST_WEIGHT = 4.0


class Terms(NamedTuple):
    """An item's rules, in its units. `span` is its exposed periods, and `setup` a multiple."""

    span: int
    setup: float
    min_lot: float
    multiple: float
    capacity: float
    safety_stock: float


class Replayed(NamedTuple):
    """Totals over items for each past period, the oldest first. `short` has a column a price."""

    demand: Floats
    short: Floats


class _Cycles(NamedTuple):
    """What a period of a cycle holds and loses, by the cycle's length and the buffer's number."""

    held: Floats
    lost: Floats
    losses: Floats
    """One period's expected shortage at each buffer."""


@kernel
def replay_prices(
    sold: Floats,
    issued: Floats,
    pooled: Pooled,
    share: float,
    prior: float,
    terms: Terms,
    replayed: Replayed,
) -> int:
    """Add an item to `replayed`, and return the number of periods in which it had a buffer.

    `prior` is 0 if there is none. Until the item has shown an error it has no buffer at any price.
    Those periods count all the same, as the other items must make up for a first sale that is lost.
    """
    levels = levels_of(sold, pooled.season)
    span = terms.span
    longest = issued.shape[1] - span + 1
    forecasts = past_corrections(issued, levels, pooled.weights, issued.shape[1])
    apply_share(forecasts, issued, share)
    expected = np.empty(issued.shape[1])
    variances = np.empty(span)
    cycles = _Cycles(np.empty((longest, _LEVELS)), np.empty((longest, _LEVELS)), np.empty(_LEVELS))
    stocks = np.zeros(len(PRICES))
    arrivals = np.zeros((len(PRICES), len(sold) + span))
    sums = Sums(0.0, 0.0, 0.0)
    played = 0
    buffered = 0
    for now in range(span, len(sold)):
        first = now - span
        sums = with_span(
            sums, sold[first:], forecasts[first, :span], levels.mean, pooled.mean_share
        )
        if sums.weight < _LEAST_WEIGHT or np.isnan(sold[now] + issued[now, 0]):
            continue
        for lead in range(len(expected)):
            forecast = forecasts[now, lead]
            expected[lead] = expected[lead - 1] if np.isnan(forecast) else forecast
        dispersion = sums.squares / sums.bases if sums.bases > 0 else 0.0
        if prior > 0:
            dispersion = with_prior(dispersion, sums.weight / span, prior)
        for lead in range(span):
            base = variance_base(expected[lead], levels.mean, pooled.mean_share)
            variances[lead] = dispersion * base
        spacing = _tabulate(cycles, expected, variances)
        is_counted = played >= span - 1  # Before that, no lot that was decided here has arrived.
        row = len(replayed.demand) - len(sold) + now
        for index in range(len(PRICES)):
            if played == 0:
                for lead in range(span - 1):
                    arrivals[index, lead] = _in_multiples(expected[lead], terms)
            stock = stocks[index]
            for lead in range(span):
                stock = max(stock, 0.0) + arrivals[index, played + lead] - expected[lead]
            lot = _lot(cycles, spacing, expected, stock, PRICES[index], terms)
            arrivals[index, played + span - 1] = lot
            stock = stocks[index] + arrivals[index, played] - sold[now]
            stocks[index] = max(stock, 0.0)
            if is_counted:
                replayed.short[row, index] += max(-stock, 0.0)
        if is_counted:
            replayed.demand[row] += max(sold[now], 0.0)
            buffered += dispersion > 0
        played += 1
    return buffered


@kernel_step
def _tabulate(cycles: _Cycles, expected: Floats, variances: Floats) -> float:
    """Fill in `cycles`, and return the distance between its buffers.

    `variances` are those of the exposed periods.
    """
    span = len(variances)
    demand = variance = earlier_demand = earlier_variance = 0.0
    for lead in range(span):
        earlier_demand = demand
        earlier_variance = variance
        demand += expected[lead]
        variance += variances[lead]
    shape = shape_of(demand, variance)
    earlier_shape = shape_of(earlier_demand, earlier_variance)
    # Up to a stock that runs short about once in 30,000 periods.
    spacing = sqrt(variance) * (4 + 5 / sqrt(shape)) / (_LEVELS - 1)
    for number in range(_LEVELS):
        buffer = number * spacing
        before = buffer + expected[span - 1]
        short = expected_excess(shape, sqrt(variance), buffer)
        short -= expected_excess(earlier_shape, sqrt(earlier_variance), before)
        cycles.losses[number] = max(short, 0.0)
    for last in range(len(cycles.held)):
        for number in range(_LEVELS):
            stock = number * spacing
            held = lost = 0.0
            for lead in range(span - 1 + last, span - 2, -1):
                held += stock
                lost += _loss_at(cycles.losses, spacing, stock)
                stock += expected[lead]
            cycles.held[last, number] = held / (last + 1)
            cycles.lost[last, number] = lost / (last + 1)
    return spacing


@kernel_step
def _loss_at(losses: Floats, spacing: float, stock: float) -> float:
    if stock >= spacing * (_LEVELS - 1) or spacing == 0:
        return 0.0
    place = max(stock, 0.0) / spacing
    below = min(int(place), _LEVELS - 2)
    loss: float = losses[below] + (place - below) * (losses[below + 1] - losses[below])
    return loss


@kernel_step
def _lot(
    cycles: _Cycles, spacing: float, expected: Floats, stock: float, price: float, terms: Terms
) -> float:
    """The lot to decide now. Without one, its period of arrival would end with `stock`."""
    least = np.inf
    buffer = 0.0
    target = 0.0
    covered = 0.0
    for last in range(len(cycles.held)):
        covered += expected[terms.span - 1 + last] if last else 0.0
        setup = terms.setup / (last + 1)
        shorter = least
        for number in range(_LEVELS):
            cost = setup + cycles.held[last, number] + (price + 1) * cycles.lost[last, number]
            if cost < least:
                least = cost
                buffer = max(number * spacing, terms.safety_stock)
                target = buffer + covered
        if least == shorter:
            break
    # Holding the stock is no reason to make more, so only as much counts as a buffer would hold.
    waiting = min(stock, buffer) + (price + 1) * _loss_at(cycles.losses, spacing, stock)
    must_make = stock < terms.safety_stock - terms.multiple / 2
    if stock >= target - terms.multiple / 2 or (waiting <= least and not must_make):
        return 0.0
    lot = _in_multiples(max(target - stock - terms.multiple / 2, terms.min_lot), terms)
    return min(lot, terms.capacity)


@kernel_step
def _in_multiples(quantity: float, terms: Terms) -> float:
    return ceil(quantity / terms.multiple) * terms.multiple
