"""The chain as a mixed-integer program, tightened level by level."""

from dataclasses import dataclass
from itertools import accumulate

from planner.lotsizing.chain.feasibility import Reach, supply
from planner.lotsizing.chain.netting import (
    committed,
    inflow_rates,
    known_changes,
    open_periods,
    round_lot,
)
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.core.instance import (
    BACKLOG,
    HOLDING,
    LOST_SALES,
    SAFETY_STOCK,
    Instance,
)
from planner.lotsizing.core.mip.formulation import (
    Lots,
    Stocks,
    add_lots,
    add_stocks,
    concave_cost,
    lot_cost,
    useful_lots,
)
from planner.lotsizing.core.mip.program import Mip, Terms

_COVER_PERIODS = 6
_MOST_COVER_ROWS = 20_000


@dataclass(frozen=True, slots=True)
class Formulation:
    """The program, its cost, and each level's inflow variables."""

    mip: Mip
    cost: Terms
    lots: list[Lots]


def formulate(chain: Chain, reach: Reach, *, whole: bool) -> Formulation:
    """The stock balances of every level, and the cover rows that tighten them.

    Without `whole`, quantities are continuous: once the setups are chosen the rest is a network
    flow, which has a whole optimum.
    """
    mip, cost = Mip(), []
    bounds = _useful_inflows(chain, reach)
    lots = [
        add_lots(mip, level, useful, whole=whole)
        for level, useful in zip(chain.levels, bounds, strict=True)
    ]
    for place, level in enumerate(chain.levels):
        cost += lot_cost(mip, level, lots[place])
        if place < len(lots) - 1:
            cost += _add_passing_stock(mip, level, lots[place], lots[place + 1])
    stocks = add_stocks(mip, chain.levels[-1], lots[-1])
    _add_covers(mip, chain, lots, stocks)
    return Formulation(mip, cost + stocks.cost, lots)


def _useful_inflows(chain: Chain, reach: Reach) -> list[list[int]]:
    """Bounds that some optimal plan keeps to: what an inflow can serve, and surplus it may move."""
    factory, last, periods = chain.levels[0], chain.levels[-1], chain.periods
    rates = inflow_rates(chain)
    surplus_moves = any(len(level.holding_discounts) for level in chain.levels) or any(
        len(level.discounts) or rates[place, open_periods(level)].min(initial=0) < 0
        for place, level in enumerate(chain.levels[1:], 1)
    )
    slack = factory.min_lot + factory.lot_multiple - 1
    needs, bounds = useful_lots(last), []
    for place in reversed(range(len(chain.levels))):
        level = chain.levels[place]
        if place < len(chain.levels) - 1:
            owed = list(accumulate(reversed(committed(chain.levels[place + 1]))))[::-1]
            needs = [a + b for a, b in zip(needs, owed, strict=True)][level.lead_time :]
            needs += [0] * level.lead_time
        known = sum(sum(supply(before, committed(before))) for before in chain.levels[:place])
        useful = [round_lot(level, need) for need in needs]
        if place:
            there = accumulate(supply(chain.levels[place - 1], reach.inflows[place - 1]))
            for t, most in enumerate(there):
                if surplus_moves and t + level.lead_time < periods:
                    useful[t] += known + slack * (t + 1)
                useful[t] = min(useful[t], most)
        bounds.append(useful)
    return bounds[::-1]


def _add_passing_stock(mip: Mip, level: Instance, inflow: Lots, outflow: Lots) -> Terms:
    cost: Terms = []
    most = list(accumulate(supply(level, inflow.most)))
    previous: Terms = []
    for t, known in enumerate(supply(level, [0] * level.periods)):
        stock = mip.variable(0, most[t])
        balance = [*previous, (stock, -1), (outflow.quantity[t], -1)]
        if t >= level.lead_time:
            balance.append((inflow.quantity[t - level.lead_time], 1))
        mip.row(balance, -known, -known)
        cost += concave_cost(mip, stock, most[t], level.rates[HOLDING, t], level.holding_discounts)
        previous = [(stock, 1)]
    return cost


def _add_covers(mip: Mip, chain: Chain, lots: list[Lots], stocks: Stocks) -> None:
    """Wagner–Whitin rows on each level's echelon.

    Let N(t) be the open inflow that must have reached a level by period t, for its own needs and
    those of all levels after it. Then for k ≤ u, what arrived before k, plus N(u) − N(a − 1) for
    each setup that arrives in a period a from k to u, plus the shortage, is at least N(u).
    """
    periods, last = chain.periods, chain.levels[-1]
    width = min(_COVER_PERIODS, max(_MOST_COVER_ROWS // (periods * len(lots)), 1))
    changes = known_changes(chain)
    lost = _running_totals(mip, stocks.shortage) if last.shortage_rule == LOST_SALES else []
    asked, cause = last.quantities[SAFETY_STOCK].tolist(), list(range(periods))
    for place in reversed(range(len(lots))):
        level = chain.levels[place]
        # cause[t] is the period of the last level whose shortage can lower needed[t].
        needed: list[int] = []
        for t, known in enumerate(accumulate(changes[place])):
            if t and asked[t] - known <= needed[-1]:
                cause[t] = cause[t - 1]
            needed.append(max(asked[t] - known, needed[-1] if t else 0))
        before = [0, *needed]
        arrivals = [t + level.lead_time for t in open_periods(level)]
        quantities = [lots[place].quantity[a - level.lead_time] for a in arrivals]
        arrived = _running_totals(mip, quantities)
        for index, first in enumerate(arrivals):
            for end in range(first, min(first + width, periods)):
                if needed[end] == before[end]:
                    continue
                row: Terms = [(arrived[index - 1], 1)] if index else []
                for arrival in arrivals[index : index + width]:
                    if arrival <= end:
                        setup = lots[place].setup[arrival - level.lead_time]
                        row.append((setup, needed[end] - before[arrival]))
                if lost:
                    row.append((lost[cause[end]], 1))
                elif last.shortage_rule == BACKLOG:
                    waiting = sorted(set(cause[max(first - 1, 0) : end + 1]))
                    row += [(stocks.shortage[t], 1) for t in waiting]
                mip.row(row, lower=needed[end])
        due = [min(t + level.lead_time, periods - 1) for t in range(periods)]
        asked, cause = [needed[t] for t in due], [cause[t] for t in due]


def _running_totals(mip: Mip, variables: list[int]) -> list[int]:
    totals: list[int] = []
    for variable in variables:
        totals.append(mip.variable())
        earlier = [(total, 1.0) for total in totals[-2:-1]]
        mip.row([*earlier, (variable, 1), (totals[-1], -1)], 0, 0)
    return totals
