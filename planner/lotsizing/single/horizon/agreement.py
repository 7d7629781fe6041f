"""The forward recursion with an open future, run beside the reported plan.

State: V(t, I) as in `forward.recursion`, and with each level its *agreement*: the leading periods
in which a cheapest way to it follows the reported plan. A level hands its agreement on to those
that are reached from it. The plan's own level joins in each period with an agreement of t, and
keeps its place if no way there is cheaper.

Invariant: every allowed future has an optimal plan that ends period t at one of the levels left,
and that follows the reported plan for as long as that level's agreement says. So the least
agreement among them is a decision horizon, and t is its forecast horizon.

A plan that is not optimal loses its own level to a cheaper way, so nothing is proven for it:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.deadline import Deadline
>>> from planner.lotsizing.single.horizon.claims import claim_for
>>> from planner.lotsizing.single.prepared import prepare
>>> prepared = prepare(SingleProblem(demand=[10, 10, 30], setup_cost=25, holding_cost=1))
>>> claim_for(prepared, np.array([20, 0, 30]), Deadline()).horizon.decision
2
>>> claim_for(prepared, np.array([10, 10, 30]), Deadline()).horizon is None
True
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import as_int, kernel, kernel_step
from planner.lotsizing.core.instance import LOST_SALES, Ints
from planner.lotsizing.single.forward.dominance import next_pruning, prune
from planner.lotsizing.single.forward.envelope import lower_envelope
from planner.lotsizing.single.forward.pieces import Pool, Span, copied, no_room, size, write_level
from planner.lotsizing.single.forward.recursion import advance, lot_cost, opening, stock_cost
from planner.lotsizing.single.forward.stages import Rules, Stage, Stages, residue_of

WORK_A_ROW = 4
"""A run keeps no earlier functions, so its room also limits its time: this many pieces a row."""


class Reported(NamedTuple):
    """The plan under test, by period of arrival.

    `first_choice` is the first period whose lot is neither fixed nor shut out. A run leaves the
    agreement of each period's lowest level in `lowest_agreements`, for the paper's theorems.
    """

    lots: Ints
    first_choice: int
    lowest_agreements: Ints


class Tested(NamedTuple):
    """A run goes up to the period `stop`, and tests for a horizon from `first` on."""

    first: int
    stop: int


class Finding(NamedTuple):
    """How a run ended: the periods proven (0 for none), the periods used, and the last V(t, ·)."""

    agreed: int
    periods: int
    function: Span


@kernel
def reported_plan(stages: Stages, production: Ints, lead_time: int, agreements: Ints) -> Reported:
    """`production` by period of arrival. Fixed lots are the stages' supply, so they count as 0."""
    periods = len(stages) - lead_time - 1
    first_choice = lead_time
    while first_choice < periods and not stages[first_choice].max_lot:
        first_choice += 1
    lots = np.zeros(periods, np.int64)
    for t in range(first_choice, len(production)):
        if stages[t].max_lot:
            lots[t] = production[t - lead_time]
    return Reported(lots, first_choice, agreements)


@kernel
def run_beside(
    pool: Pool, stages: Stages, rules: Rules, reported: Reported, tested: Tested, tracks: bool
) -> Finding:
    """Run until a horizon covers the first choice. The stages must have their future bounds.

    Unless the run `tracks` the agreements, it only computes V(t, ·), which is quicker.
    """
    span = opening(pool, 0, rules)
    level = rules.opening_stock
    cost = 0.0
    prune_above = 0
    work = 0
    for t in range(tested.stop):
        stage = stages[t]
        span = advance(pool, span, stage, rules)
        work += size(span)
        if span.stop + 1 >= len(pool) or work > WORK_A_ROW * len(pool):
            return Finding(as_int(0), t + 1, no_room(pool))
        if tracks:
            level, period_cost = play_period(stage, level, reported.lots[t], rules)
            cost += period_cost
            residue = residue_of(level, stage, rules.multiple)
            write_level(pool[span.stop], level, cost, residue, t + 1)
            span = lower_envelope(pool, span, Span(span.stop, span.stop + 1), rules.multiple)
        if t >= tested.first or size(span) > prune_above:
            span = prune(pool, span, stage, rules)
            prune_above = next_pruning(span)
        if span.stop == len(pool):
            return Finding(as_int(0), t + 1, span)
        span = copied(pool, span, 0)
        reported.lowest_agreements[t] = pool[span.first].agreed
        if t >= tested.first:
            agreed = _least_agreement(pool, span)
            if agreed > reported.first_choice:
                return Finding(agreed, t + 1, span)
    return Finding(as_int(0), tested.stop, span)


@kernel_step
def play_period(stage: Stage, level: int, lot: int, rules: Rules) -> tuple[int, float]:
    """The end stock and the cost of a period that opens at `level` and receives `lot`."""
    level = min(level + lot + stage.supply - stage.demand, stage.sellable)
    cost = lot_cost(stage, lot, rules) + stock_cost(stage, level, rules)
    return max(level, 0) if rules.shortage_rule == LOST_SALES else level, cost


@kernel_step
def _least_agreement(pool: Pool, span: Span) -> int:
    agreed: int = pool[span.first].agreed
    for row in range(span.first, span.stop):
        agreed = min(agreed, pool[row].agreed)
    return agreed
