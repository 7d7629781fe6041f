"""The cheapest path under one objective: the paper's equation (6), with a weighted sum as its cost.

State: a period t, and the output k once that period's lot has arrived.
Recursion, from the last period back:

    G(t, k) = stock cost(t, k) + min over lots q of [lot cost(t + 1, q) + G(t + 1, k + q)]

Invariant: G(t, k) is the least cost from the state to the end, or a lower bound on that if the
table had to be rounded down. So one table gives a plan, by tracing it, and a lower bound for every
subproblem of §5, where the paper solves a linear relaxation. G(t, ·) is kept as a piecewise-linear
function, so that the work does not grow with the quantities.

With a setup cost of 5 and a holding cost of 2, the demand 3, 2, 1 is best made as 3, 3, 0:

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> from planner.lotsizing.scenarios.weighted.sums import weighted_sum
>>> problem = ScenariosProblem(scenarios=[Scenario(demand=[3, 2, 1])], setup_cost=5, holding_cost=2)
>>> solution = minimise(weighted_sum(build_network(instances_of(problem)), np.ones(1)))
>>> solution.cost, solution.lots.tolist()
(12.0, [3, 3, 0])
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import (
    as_int,
    borrowing_kernel,
    inline_kernel,
    kernel,
    kernel_step,
)
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.piecewise.convolution import convolved_with_segment
from planner.lotsizing.core.piecewise.pointwise import added, clipped, lower_envelope
from planner.lotsizing.core.piecewise.pruning import coarsened
from planner.lotsizing.core.piecewise.segments import (
    SEGMENT,
    Piecewise,
    append,
    evaluate_rows,
    line,
    value_at,
    write,
)
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.scenarios.network import Record, Records

MOST_SEGMENTS = 400_000
"""In one table. Past a period's share of this, G is rounded down, and is only a bound."""
SPAN = np.dtype((np.record, [("first", np.int64), ("stop", np.int64)]))
"""The rows of a table that hold one function."""

# What follows a shortage. The last two are for one scenario whose sales are lost.
SHORTAGE_CARRIED = 0
"""Nothing: the state stays below the need, as with backlog."""
RESTART_IN_TABLE = 1
"""The state rises to the need, because it counts lost sales as well as output."""
RESTART_AT_COST = 2
"""The path ends, and `restart_costs` stands for the rest."""


class OneObjective(NamedTuple):
    """A problem for the recursion. Fields are as in `Network`, with the weights multiplied in."""

    pack: int
    need: Ints
    holding_rates: Floats
    shortage_rates: Floats
    holding_tiers: Records
    max_lot: Ints
    min_output: Ints
    max_output: Ints
    lot_ranges: Records
    lot_costs: Floats
    """By period and lot range, as are `pack_costs`."""
    pack_costs: Floats
    after_shortage: int = SHORTAGE_CARRIED
    restart_costs: Floats = np.empty(0)
    """By period, the cost of all later periods if this one ends with a shortage."""


class Solution(NamedTuple):
    """The least cost, the lots that reach it, and G: period t has the `segments` in `spans[t]`."""

    cost: float
    lots: Ints
    segments: Piecewise
    spans: Records


def minimise(problem: OneObjective) -> Solution:
    """Fill the table of costs to go, and trace it from an output of 0."""
    periods = len(problem.max_lot)
    spans = np.empty(periods, SPAN)
    lots = np.zeros(periods, np.int64)
    segments = _costs_to_go(problem, MOST_SEGMENTS // periods, spans)
    cost = _trace(problem, segments, spans, lots)
    return Solution(cost, lots, segments, spans)


@kernel
def _costs_to_go(problem: OneObjective, most_segments: int, spans: Records) -> Piecewise:
    """G for every period, in one table. Fills in `spans`."""
    periods = len(spans)
    table = np.empty(64 * periods, SEGMENT)
    used = as_int(0)
    later = line(0.0, float(problem.max_output[periods - 1]), 0.0, 0.0)
    for t in range(periods - 1, -1, -1):
        if problem.after_shortage != SHORTAGE_CARRIED and problem.need[0, t] > 0:
            later = _with_restart(problem, t, later)
        here = added(_stock_costs(problem, t), later)
        while len(here) > most_segments:
            finer = len(here)
            here = coarsened(here)
            if len(here) == finer:  # No two segments touch.
                break
        if used + len(here) > len(table):
            larger = np.empty(2 * (used + len(here)), SEGMENT)
            _copy(table[:used], larger, 0)
            table = larger
        spans[t].first = used
        used = _copy(here, table, used)
        spans[t].stop = used
        if t > 0:
            later = _before_lot(problem, t, here)
    return table[:used]


@kernel_step
def _copy(function: Piecewise, table: Piecewise, first: int) -> int:
    """Put a function into the table from row `first` on. Return the row after it."""
    for row in range(len(function)):
        table[first + row] = function[row]
    return first + len(function)


@inline_kernel
def _with_restart(problem: OneObjective, t: int, later: Piecewise) -> Piecewise:
    """`later`, where every state that falls short in period t has the cost of a restart."""
    served = np.ceil(problem.need[0, t] / problem.pack)
    if problem.after_shortage == RESTART_IN_TABLE:
        restart = evaluate_rows(later, as_int(0), len(later), served)
    else:
        restart = problem.restart_costs[t]
    short = line(0.0, served - 1, restart, 0.0)
    return lower_envelope(short, clipped(later, served, float(problem.max_output[t])))


@inline_kernel
def _stock_costs(problem: OneObjective, t: int) -> Piecewise:
    """What all scenarios pay for period t's stock or shortage, as a function of the output."""
    total = line(float(problem.min_output[t]), float(problem.max_output[t]), 0.0, 0.0)
    own = np.empty(problem.holding_tiers.shape[1] + 1, SEGMENT)
    for scenario in range(len(problem.need)):
        total = added(total, own[: _write_stock_cost(problem, t, scenario, own)])
    return total


@kernel_step
def _write_stock_cost(problem: OneObjective, t: int, scenario: int, out: Piecewise) -> int:
    """One segment for a shortage, then one for each tier of holding. Return how many there are."""
    pack = problem.pack
    need = float(problem.need[scenario, t])
    low = float(problem.min_output[t])
    high = float(problem.max_output[t])
    penalty = problem.shortage_rates[scenario, t]
    end = min(np.ceil(need / pack) - 1, high)
    cheapest = end if penalty > 0 else low
    count = append(out, as_int(0), low, end, penalty * (need - pack * cheapest), -penalty * pack)
    holding = problem.holding_rates[scenario, t]
    tiers = problem.holding_tiers.shape[1]
    for index in range(tiers):
        tier = problem.holding_tiers[scenario, index]
        start = max(end + 1, low)
        end = high
        if index + 1 < tiers:
            next_break = need + problem.holding_tiers[scenario, index + 1].above
            end = min(np.ceil(next_break / pack) - 1, high)
        least = holding * (tier.units + tier.factor * (pack * start - need - tier.above))
        count = append(out, count, start, end, least, holding * tier.factor * pack)
    return count


@inline_kernel
def _before_lot(problem: OneObjective, t: int, after: Piecewise) -> Piecewise:
    """k ↦ min over period t's lots q, 0 included, of lot cost(q) + after(k + q)."""
    low = float(problem.min_output[t - 1])
    high = float(problem.max_output[t])
    before = clipped(after, low, high)
    # The convolution looks back from k, so it gets the cost as a function of minus the lot.
    lots = np.empty(1, SEGMENT)
    for index in range(len(problem.lot_ranges)):
        smallest = float(problem.lot_ranges[index].smallest)
        largest = float(min(problem.lot_ranges[index].largest, problem.max_lot[t]))
        if smallest <= largest:
            rate = problem.pack_costs[t, index]
            least = problem.lot_costs[t, index] + min(rate * (largest - smallest), 0.0)
            write(lots[0], -largest, -smallest, least, -rate)
            before = lower_envelope(before, convolved_with_segment(after, lots[0], low, high))
    return before


@borrowing_kernel
def _trace(problem: OneObjective, table: Piecewise, spans: Records, lots: Ints) -> float:
    """Fill in the lots of a cheapest path, each as small as it can be. Return its cost."""
    output = 0.0
    total = np.inf
    for t in range(len(lots)):
        cost, reached = _best_lot(problem, t, output, table, spans[t])
        if t == 0:
            total = cost
        lots[t] = int(reached - output)
        output = reached
        if problem.after_shortage == RESTART_IN_TABLE:
            output = max(output, float(problem.need[0, t]))
    return total


@inline_kernel
def _best_lot(
    problem: OneObjective, t: int, output: float, table: Piecewise, span: Record
) -> tuple[float, float]:
    """The least cost from `output` on, and the output that period t's lot then reaches.

    Over one lot range and one segment of G the cost is linear, so only the two ends need trying.
    """
    best = evaluate_rows(table, span.first, span.stop, output)
    best_output = output
    for index in range(len(problem.lot_ranges)):
        low = output + problem.lot_ranges[index].smallest
        high = output + min(problem.lot_ranges[index].largest, problem.max_lot[t])
        for row in range(span.first, span.stop):
            segment = table[row]
            if segment.start > high:
                break
            start = max(segment.start, low)
            end = min(segment.end, high)
            if start > end:
                continue
            for reached in (start, end):
                cost = problem.lot_costs[t, index] + problem.pack_costs[t, index] * (reached - low)
                cost += value_at(segment, reached)
                if cost + EQUAL_OBJECTIVES * abs(cost) < best:
                    best = cost
                    best_output = reached
    return best, best_output
