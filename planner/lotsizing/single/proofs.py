"""The search for a decision horizon, and the regret bound. `docs/horizons.md` has the arguments.

The recursion runs again with an open future, and each level remembers for how long the cheapest
way to it follows the reported plan. Every future has an optimal plan through an undominated
level, so the shortest agreement among those levels is proven.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import CAPACITY, LOST_SALES, Floats, Ints
from planner.lotsizing.single.dominance import prune, widened
from planner.lotsizing.single.outlook import look_ahead
from planner.lotsizing.single.pieces import (
    PIECE,
    TIE,
    Pool,
    Span,
    as_bool,
    as_int,
    cost_at,
    lower,
    moved,
)
from planner.lotsizing.single.recursion import advance, lot_cost, set_level, stock_cost
from planner.lotsizing.single.stages import NEVER, Rules, Stages, build_stages

PROVEN_FOR_ANY, PROVEN_WITHIN_CAPACITY, UNPROVEN, NO_CHOICE, OUT_OF_ROOM = range(5)
"""How a search ends."""
_WORK_PER_ROW = 4
"""A search keeps no history, so its room also has to limit its time."""


@kernel
def search_horizon(
    quantities: Ints,
    rates: Floats,
    rule: int,
    opening_stock: int,
    lead_time: int,
    min_lot: int,
    multiple: int,
    discounts: Floats,
    holding_discounts: Floats,
    rows: int,
    within_capacity: bool,
    production: Ints,
    agreements: Ints,
) -> tuple[int, int, int, float]:
    """The outcome, the decision and forecast horizons, and the regret bound (infinite: none).

    A proof counts once it covers the first period in which there is a choice. After a proof for
    any demand, `agreements[t]` is that of the lowest level of period t, up to the forecast horizon.
    Out of room, a decision horizon above 0 is still proven within capacity.
    """
    stages, rules = build_stages(
        quantities, rates, rule, opening_stock, lead_time, min_lot, multiple
    )
    periods, choice, zero = rules.periods, lead_time, as_int(0)
    while choice < periods and not stages[choice].most:
        choice += 1
    regret = np.inf if stages[lead_time].most else 0.0
    if choice >= periods:
        return NO_CHOICE, 0, 0, regret
    lots = np.empty(periods, np.int64)
    capacity = known = zero
    for t in range(periods):
        lots[t] = production[t - lead_time] if stages[t].most else 0
        capacity = min(max(capacity, quantities[CAPACITY, t]), NEVER)
    peak = capacity if within_capacity else NEVER
    for t in range(periods):
        known = t + 1 if stages[t].demand > peak else known
    pool, tiers, free = np.empty(rows, PIECE), (discounts, holding_discounts), as_bool(False)
    outcome, start = PROVEN_WITHIN_CAPACITY, max(known - 1, choice)
    spike_proof = _past_spikes(stages, rules, lots[choice], choice) if capacity < NEVER else choice
    if peak == NEVER:
        outcome, start = PROVEN_FOR_ANY, spike_proof

    look_ahead(stages, rules, discounts, holding_discounts, known, peak)
    # If some future wants a larger first lot, only lost sales can put a price on not making it.
    wanting = spike_proof == periods and stages[periods - 1].reserve >= NEVER
    if wanting and (rule != LOST_SALES or not regret):
        return UNPROVEN, 0, 0, regret
    tested = (start, periods)
    agreed, forecast, best = _follow(
        pool, zero, free, stages, rules, tiers, lots, tested, agreements
    )
    if not agreed and regret:
        regret = _regret(pool, best, stages, rules, tiers, lots, agreements)
    if best[1] == rows or regret < 0:
        return OUT_OF_ROOM, 0, 0, np.inf
    if peak < NEVER and spike_proof < forecast:
        look_ahead(stages, rules, discounts, holding_discounts, zero, as_int(NEVER))
        tested = (spike_proof, forecast)
        firm, early, best = _follow(
            pool, zero, free, stages, rules, tiers, lots, tested, agreements
        )
        if best[1] == rows:
            return OUT_OF_ROOM, max(agreed - lead_time, 0), forecast, np.inf
        if firm and (early < forecast or firm >= agreed):
            outcome, agreed, forecast = PROVEN_FOR_ANY, firm, early
    if not agreed:
        return UNPROVEN, 0, 0, regret
    return outcome, agreed - lead_time, forecast, 0.0


@kernel
def _follow(
    pool: Pool,
    base: int,
    holds: bool,
    stages: Stages,
    rules: Rules,
    tiers: tuple[Floats, Floats],
    lots: Ints,
    tested: Span,
    agreements: Ints,
) -> tuple[int, int, Span]:
    """Run the recursion beside `lots`, and test for a horizon in the periods `tested`.

    Returns the proven periods (0: none), the periods used, and the last V(t, ·), from row `base`.
    `holds` allows only the first choice of `lots`.
    """
    discounts, holding_discounts = tiers
    level, cost, zero = rules.opening_stock, 0.0, as_int(0)
    set_level(pool[base], level, cost, zero, zero, rules.step)
    span, choice = (base, base + 1), -1
    work = crowded = 0
    for t in range(tested[1]):
        stage = stages[t]
        choice = t if choice < 0 and stage.most else choice
        span = advance(pool, span, stage, rules, discounts, holding_discounts)
        work += span[1] - span[0]
        if span[1] + 1 >= len(pool) or work > _WORK_PER_ROW * len(pool):
            return 0, t + 1, (len(pool), len(pool))
        level += lots[t] + stage.supply - stage.demand
        cost += lot_cost(stage, lots[t], discounts) + stock_cost(stage, level, holding_discounts)
        level = max(level, 0) if rules.shortage == LOST_SALES else level
        reported = (span[1], span[1] + 1)
        set_level(pool[span[1]], level, cost, t + 1, stage.drift, rules.step)
        if tested[0] < tested[1]:
            span = lower(pool, span, reported, reported[1], rules.step)
        elif holds and t == choice:
            span = reported
        if t >= tested[0] or span[1] - span[0] > crowded:
            span = prune(pool, span, stage, rules)
            crowded = 2 * (span[1] - span[0]) + 4
        if span[1] == len(pool):
            return 0, t + 1, span
        span = moved(pool, span, base)
        agreed = agreements[t] = pool[base].agreed
        for row in range(span[0], span[1]):
            agreed = min(agreed, pool[row].agreed)
        if t >= tested[0] and agreed > choice:
            return agreed, t + 1, span
    return 0, tested[1], span


@kernel
def _past_spikes(stages: Stages, rules: Rules, lot: int, choice: int) -> int:
    """The first period after which a vast demand might leave the first lot as it is.

    No test for any demand can succeed sooner, so none is run.
    """
    stage, t = stages[choice], choice
    if rules.shortage != LOST_SALES:
        return rules.periods if lot < stage.most else choice
    cost = (0.0 if lot else stage.setup) + 1e-9 * stage.shortage * stage.most
    gain = stage.shortage - stage.unit - stage.holding
    while t < rules.periods and gain * (stage.most - lot) > cost:
        t += 1
        gain -= stages[t].holding
    return t


@kernel
def _regret(
    pool: Pool,
    best: Span,
    stages: Stages,
    rules: Rules,
    tiers: tuple[Floats, Floats],
    lots: Ints,
    agreements: Ints,
) -> float:
    """The most that holding the first choice costs at any level of `best`; −1 if out of room."""
    if best[1] + 1 >= len(pool):
        return -1.0
    untested, last = (rules.periods, rules.periods), stages[rules.periods - 1]
    held = _follow(pool, best[1], as_bool(True), stages, rules, tiers, lots, untested, agreements)[
        2
    ]
    both = lower(pool, best, held, held[1], rules.step)
    held = widened(pool, held, both, both[1], last, rules)
    if last.reserve < NEVER:
        held = widened(pool, held, both, held[1], last, rules)
    return -1.0 if held[1] == len(pool) else _largest_excess(pool, held, best, rules.step)


@kernel
def _largest_excess(pool: Pool, upper: Span, under: Span, step: int) -> float:
    """The most by which `upper` exceeds `under`; infinite if it lacks one of its levels."""
    excess, row = 0.0, upper[0]
    for index in range(under[0], under[1]):
        piece = pool[index]
        low = piece.start
        while low <= piece.end:
            while row < upper[1] and (pool[row].residue, pool[row].end) < (piece.residue, low):
                row += 1
            if row == upper[1] or pool[row].residue != piece.residue or pool[row].start > low:
                return np.inf
            cover = pool[row]
            high, drift = min(piece.end, cover.end), cover.slope - piece.slope
            rise = drift * (high - low) if drift > TIE * abs(piece.slope) else 0.0
            excess = max(excess, cost_at(cover, low) - cost_at(piece, low) + rise)
            low = high + step
    return excess
