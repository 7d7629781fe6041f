"""What the future can make stock worth: the terms of the three bounds, for every period.

Each bound says how much more the rest of the problem can cost from one stock level than from
another. Its terms depend on all later periods, so each is one pass from the last period back.
`docs/horizon-proofs.md` proves the bounds, and `dominance` applies them.

They do the work of the necessary conditions in §3 of Sandbothe and Thompson. The loss bound gives
their Lemma 2, that no unit is held for more than k periods.

Under a curve of forecast error, less stock can cost more in every period. Only the catch-up bound
is left then, for a plan that stays where the cost rises with the stock until it has caught up.

A shutdown in period 3 must be met from stock. With at least 4 left after period 2, and so with any
stock after period 1, full production can still catch up with a plan that has more:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> from planner.lotsizing.single.forward.stages import build_stages, rules_of
>>> problem = SingleProblem(demand=[4, 4, 4], capacity=[9, 9, 0])
>>> instance = build_instance(problem, problem.demand)
>>> stages = build_stages(instance).view(np.recarray)
>>> set_future_bounds(stages, rules_of(instance, False), Future(known=3, peak=0, ends=True))
>>> stages.reserve[:2].tolist()
[-1, 4]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import BACKLOG, LOST_SALES
from planner.lotsizing.single.forward.stages import (
    ANY_LOT,
    NEVER,
    Rules,
    Stage,
    Stages,
    deepest_discount,
)

_ALL_DEMAND = 2**51
"""More than the demand of any valid problem."""


class Future(NamedTuple):
    """The futures for which the bounds must hold.

    They keep the demand of the first `known` periods. Then the problem `ends`, or else demand is
    anything up to `peak`, for any time.
    """

    known: int
    peak: int
    ends: bool


@kernel_step
def set_future_bounds(stages: Stages, rules: Rules, future: Future) -> None:
    """Fill in each stage's terms of the bounds, and lower its ceiling to what a plan can need."""
    # Of a problem that goes on, the last stage stands for all the periods after the given ones.
    last = future.known - 1 if future.ends else len(stages) - 1
    _set_loss_bounds(stages, rules, future, last)
    _set_catch_up_bounds(stages, rules, future, last)
    _set_waiting_bounds(stages, rules, future, last)
    _set_useful_ceilings(stages, rules, future)


@kernel_step
def _set_loss_bounds(stages: Stages, rules: Rules, future: Future, last: int) -> None:
    """A unit less loses at most one sale, unless a later safety stock makes it compulsory."""
    may_lose = _may_lose_for_ever(stages, rules, future)
    for t in range(last, -1, -1):
        stage = stages[t]
        stage.loss_rate = stage.shortage_cost if may_lose else np.inf
        may_lose = may_lose and _highest_floor(stage, t, future) == 0


@kernel_step
def _set_catch_up_bounds(stages: Stages, rules: Rules, future: Future, last: int) -> None:
    """From the reserve up, a later lot can make the missing units before anything runs short."""
    unit_share = deepest_discount(rules.discounts)
    has_curves = len(rules.curves) > 0
    holding_share = 0.0 if has_curves else deepest_discount(rules.holding_discounts)
    # A write-off narrows the gap between two plans by any amount, which need not be an allowed lot.
    gap_may_break = stages[0].sellable < NEVER and rules.min_lot > 1

    # The terms for the stock at the end of period t, as t goes back.
    reserve = -NEVER
    max_lot = ANY_LOT
    setup = 0.0
    rate = 0.0
    if not future.ends:
        lasting = stages[last]
        may_lose = _may_lose_for_ever(stages, rules, future)
        reserve = _lasting_reserve(lasting, future.peak, may_lose, holding_share)
        if (gap_may_break or has_curves) and lasting.max_lot < ANY_LOT:
            reserve = NEVER
        max_lot = lasting.max_lot or ANY_LOT
        setup = lasting.setup_cost
        rate = lasting.unit_cost

    for t in range(last, -1, -1):
        stage = stages[t]
        stage.reserve = reserve + rules.min_lot - rules.multiple
        if t >= future.known - 1:
            stage.reserve = max(stage.reserve, 0)  # A problem that ends here allows no backlog.
        stage.catch_up_lot = max_lot
        stage.catch_up_setup = setup
        stage.catch_up_rate = rate

        # Where a lot now costs no less than catching up, it is made only to reach the reserve.
        floor = _highest_floor(stage, t, future)
        floor = max(floor, stage.rises_from)
        no_cheaper = stage.setup_cost >= setup and stage.unit_cost * unit_share >= rate
        stage.no_lot_above = NEVER
        if no_cheaper and stage.max_lot <= max_lot and stage.reserve < NEVER and not gap_may_break:
            stage.no_lot_above = max(stage.reserve, floor) + stage.demand - stage.supply - 1

        if stage.max_lot >= ANY_LOT:
            # Any gap is closed at once, at this period's costs.
            reserve = -NEVER
            max_lot = stage.max_lot
            setup = stage.setup_cost
            rate = stage.unit_cost
            continue
        demand = stage.demand if t < future.known else future.peak
        is_curve_unknown = has_curves and t >= future.known  # It depends on the demand.
        if reserve >= NEVER or demand >= NEVER or gap_may_break or is_curve_unknown:
            reserve = NEVER
        else:
            reserve = min(max(reserve, floor) + demand - stage.max_lot - stage.supply, NEVER)
        rate = max(rate - stage.holding_cost * holding_share, 0.0)  # Missing units are not held.
        if stage.max_lot:
            max_lot = min(max_lot, stage.max_lot)
            setup = max(setup, stage.setup_cost)
            rate = max(rate, stage.unit_cost)


@kernel_step
def _lasting_reserve(lasting: Stage, peak: int, may_lose: bool, holding_share: float) -> int:
    """The reserve for endless periods like `lasting`, each with a demand of `peak`."""
    if lasting.max_lot >= ANY_LOT:
        return -NEVER
    if lasting.max_lot >= peak:
        return int(lasting.safety_stock)
    holding_cost = lasting.holding_cost * holding_share
    if not may_lose or holding_cost == 0 or peak >= NEVER:
        return NEVER
    # Stock that is held for longer than this saves less than it cost.
    periods = np.ceil(max(lasting.shortage_cost - lasting.unit_cost, 0.0) / holding_cost) + 1
    units = periods * (peak - lasting.max_lot)
    return int(units) if units < _ALL_DEMAND else NEVER


@kernel_step
def _set_waiting_bounds(stages: Stages, rules: Rules, future: Future, last: int) -> None:
    """A backlog that no given supply clears must be made later, and costs until then."""
    applies = rules.shortage_rule == BACKLOG and rules.min_lot == rules.multiple
    applies = applies and len(rules.curves) == 0
    unit_share = deepest_discount(rules.discounts)
    level = 0
    rate = stages[len(stages) - 1].unit_cost * unit_share
    for t in range(last, -1, -1):
        stage = stages[t]
        stage.waiting_level = level if applies else -NEVER
        stage.waiting_rate = rate
        sure_demand = stage.demand if t < future.known else 0
        level = min(level, 0) - stage.supply + sure_demand
        rate += stage.shortage_cost
        if stage.max_lot:
            rate = min(rate, stage.unit_cost * unit_share)


@kernel_step
def _set_useful_ceilings(stages: Stages, rules: Rules, future: Future) -> None:
    """Above all later demand, the safety stock, a least lot and given supply, a lot can shrink."""
    demand = 0
    safety_stock = 0
    for t in range(rules.periods):
        demand += stages[t].demand
        safety_stock = max(safety_stock, stages[t].safety_stock, stages[t].rises_from)
    if not future.ends:
        demand = _ALL_DEMAND
    useful = demand + safety_stock + rules.min_lot + rules.opening_stock
    for t in range(rules.periods):
        stages[t].ceiling = min(stages[t].ceiling, useful + stages[t].net_supply)


@kernel_step
def _may_lose_for_ever(stages: Stages, rules: Rules, future: Future) -> bool:
    """Whether sales may be lost after the given periods, at no more than the lost-sale cost."""
    has_lasting_floor = not future.ends and stages[len(stages) - 1].safety_stock > 0
    return rules.shortage_rule == LOST_SALES and not has_lasting_floor and len(rules.curves) == 0


@kernel_step
def _highest_floor(stage: Stage, t: int, future: Future) -> int:
    """The most stock that any future can require at the end of period t."""
    return int(max(stage.floor, 0) if t < future.known else stage.safety_stock)
