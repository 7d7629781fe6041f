"""The zero-regret test: the first period at which every level left agrees with the plan.

`agreement` has the recursion and its invariant. This module chooses the futures to test against
and the periods to test in. The test generalises Theorems 15 to 17 of Sandbothe and Thompson to all
keys, and succeeds whenever one of them does.

Holding period 3's demand for two periods would cost more than a setup. So no plan does that,
whatever follows, and the first lot covers just two periods:

>>> from planner import solve
>>> result = solve({"demand": [10, 10, 30, 10], "setup_cost": 25, "holding_cost": 1})
>>> result.plan.production, result.horizon
((20, 0, 40, 0), Horizon(decision=2, forecast=3, assumes='any', test='zero regret'))
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import as_bool, as_int, kernel, kernel_step
from planner.lotsizing.core.instance import (
    CAPACITY,
    LOST_SALES,
    MAX_STOCK,
    SELLABLE,
    UNLIMITED,
    Instance,
    InstanceFields,
    Ints,
)
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.single.forward.future_bounds import Future, set_future_bounds
from planner.lotsizing.single.forward.pieces import PIECE
from planner.lotsizing.single.forward.recursion import opening
from planner.lotsizing.single.forward.stages import NEVER, Rules, Stages, build_stages, rules_of
from planner.lotsizing.single.horizon.agreement import (
    Finding,
    Reported,
    Tested,
    reported_plan,
    run_beside,
)
from planner.lotsizing.single.horizon.regret import regret_bound

PROVEN_FOR_ANY, PROVEN_WITHIN_CAPACITY, UNPROVEN, NO_CHOICE, OUT_OF_ROOM = range(5)
"""How a search ends."""


class Search(NamedTuple):
    """What to look for: a proof in one of the periods from `first` up to `stop`, counted from 0.

    `within_capacity` lets it assume that later demand stays so. `bounds_regret` asks for the
    regret bound if there is no proof.
    """

    first: int
    stop: int
    within_capacity: bool
    bounds_regret: bool


class Verdict(NamedTuple):
    """How a search ended. An infinite `regret` is no bound.

    The plan's lots are proven up to those that arrive in period `agreed`, by the test in period
    `periods`. If the search ran out of room, any such proof holds within capacity.
    """

    outcome: int
    agreed: int
    periods: int
    regret: float


class _Futures(NamedTuple):
    """The futures to test against, and the first period in which a test can succeed."""

    assumed: Future
    first_test: int
    first_test_for_any: int


def search_horizon(
    instance: Instance, production: Ints, search: Search, rows: int, lowest_agreements: Ints
) -> Verdict:
    """Test `production`, with room for `rows` pieces.

    After a proof for any demand, `lowest_agreements` is filled in up to its period.
    """
    return _search(instance.fields(), production, search[:], rows, lowest_agreements)


@kernel
def _search(
    fields: InstanceFields,
    production: Ints,
    search_fields: tuple[int, int, bool, bool],
    rows: int,
    lowest_agreements: Ints,
) -> Verdict:
    instance = Instance(*fields)
    search = Search(*search_fields)
    stages = build_stages(instance)
    rules = rules_of(instance, False)
    reported = reported_plan(stages, production, instance.lead_time, lowest_agreements)
    pool = np.empty(rows, PIECE)
    # A first period that is fixed or shut cannot be regretted.
    regret = np.inf if stages[instance.lead_time].max_lot else 0.0
    if reported.first_choice >= rules.periods:
        return _without_proof(NO_CHOICE, regret)
    if reported.first_choice >= search.stop:
        return _without_proof(UNPROVEN, regret)
    needs_bound = search.bounds_regret and regret > 0

    futures = _futures(instance, stages, rules, reported, search.within_capacity)
    set_future_bounds(stages, rules, futures.assumed)
    # Some future may want a larger first lot. Then only lost sales put a price on not making it.
    may_want_more = (
        futures.first_test_for_any == rules.periods and stages[rules.periods - 1].reserve >= NEVER
    )
    if may_want_more and (rules.shortage_rule != LOST_SALES or not needs_bound):
        return _without_proof(UNPROVEN, regret)

    tested = Tested(max(futures.first_test, search.first), search.stop)
    can_prove = tested.first < tested.stop
    found = Finding(as_int(0), search.stop, opening(pool, 0, rules))
    if can_prove or needs_bound:
        found = run_beside(pool, stages, rules, reported, tested, can_prove)
    had_room = found.function.stop < len(pool)
    if had_room and needs_bound and not found.agreed:
        regret, had_room = regret_bound(pool, stages, rules, reported, found)
    if not had_room:
        return _without_proof(OUT_OF_ROOM, np.inf)
    outcome = PROVEN_FOR_ANY if futures.assumed.peak == NEVER else PROVEN_WITHIN_CAPACITY

    # A proof that assumes nothing is better, if it comes as soon and reaches as far.
    tested = Tested(max(futures.first_test_for_any, search.first), found.periods)
    if outcome == PROVEN_WITHIN_CAPACITY and tested.first < tested.stop:
        set_future_bounds(stages, rules, Future(as_int(0), as_int(NEVER), as_bool(False)))
        for_any = run_beside(pool, stages, rules, reported, tested, as_bool(True))
        if for_any.function.stop == len(pool):
            return Verdict(as_int(OUT_OF_ROOM), found.agreed, found.periods, np.inf)
        if for_any.agreed and (for_any.periods < found.periods or for_any.agreed >= found.agreed):
            outcome = PROVEN_FOR_ANY
            found = for_any
    if not found.agreed:
        return _without_proof(UNPROVEN, regret)
    return Verdict(as_int(outcome), found.agreed, found.periods, 0.0)


@kernel_step
def _without_proof(outcome: int, regret: float) -> Verdict:
    return Verdict(outcome, as_int(0), as_int(0), regret)


@kernel_step
def _futures(
    instance: Instance, stages: Stages, rules: Rules, reported: Reported, within_capacity: bool
) -> _Futures:
    capacity = 0
    limits_stock = False
    for t in range(rules.periods):
        capacity = min(max(capacity, instance.quantities[CAPACITY, t]), NEVER)
        limit = min(instance.quantities[MAX_STOCK, t], instance.quantities[SELLABLE, t])
        limits_stock = limits_stock or limit < UNLIMITED
    first_test_for_any = reported.first_choice
    if capacity < NEVER and not limits_stock:
        first_test_for_any = _past_spikes(stages, rules, reported)

    peak = capacity if within_capacity else NEVER
    # Given demand above the peak breaks the assumption, so the forecast horizon must include it.
    known = as_int(0)
    for t in range(rules.periods):
        if stages[t].demand > peak:
            known = t + 1
    first_test = first_test_for_any if peak == NEVER else max(known - 1, reported.first_choice)
    return _Futures(Future(known, peak, as_bool(False)), first_test, first_test_for_any)


@kernel_step
def _past_spikes(stages: Stages, rules: Rules, reported: Reported) -> int:
    """The first period after which a vast demand might leave the first lot as it is.

    Until then it pays to fill that lot up to capacity, so no test for any demand can succeed.
    """
    t = reported.first_choice
    stage = stages[t]
    lot = reported.lots[t]
    if rules.shortage_rule != LOST_SALES:
        return rules.periods if lot < stage.max_lot else t
    extra_setup = 0.0 if lot else stage.setup_cost
    margin = SAFETY_MARGIN * stage.shortage_cost * stage.max_lot
    gain_a_unit = stage.shortage_cost - stage.unit_cost - stage.holding_cost
    while t < rules.periods and gain_a_unit * (stage.max_lot - lot) > extra_setup + margin:
        t += 1
        gain_a_unit -= stages[t].holding_cost
    return t
