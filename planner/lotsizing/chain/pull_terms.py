"""A chain in the terms of the pull recursion."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.lotsizing.chain import pieces
from planner.lotsizing.chain.curves import Curve, line
from planner.lotsizing.chain.feasibility import largest_lot
from planner.lotsizing.chain.netting import (
    inflow_rates,
    known_changes,
    net_demand,
    open_periods,
    round_lot,
)
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    HOLDING,
    LOST_SALES,
    SAFETY_STOCK,
    SETUP,
    SHORTAGE,
    UNIT,
    Instance,
)

_MOST_LOT_SIZES = 2000
_MOST_QUANTITY = 10**15


@dataclass(frozen=True, slots=True)
class PullTerms:
    """Lists are by level, then by period. Costs are those of `netting.inflow_rates`.

    `setups` has a level's open periods only. `lots` is the cost of the production that arrives in
    a period, if there can be any, and `loose_lots` the same without the lot multiple. `needs` is
    the last level's net demand, and `penalties` the cost of losing a unit of it, where that is
    allowed. No stock need ever pass `ceiling`.

    `linear` says that these terms are the chain's whole cost: nothing waits, and only production
    has discounts. If that is so and the chain is not `speculative`, the recursion is exact.
    Otherwise its plans are merely feasible.
    """

    lead_times: list[int]
    setups: list[dict[int, float]]
    rates: list[list[float]]
    changes: list[list[int]]
    lots: list[Curve | None]
    loose_lots: list[Curve | None]
    needs: list[int]
    penalties: list[float | None]
    ceiling: float
    linear: bool
    speculative: bool

    def surplus_gain(self) -> float:
        """The most that shipping a unit that nobody needs can save."""
        return sum(
            max([0.0, *(-rates[t] for t in setups)])
            for setups, rates in zip(self.setups[1:], self.rates[1:], strict=True)
        )


def pull_terms(chain: Chain) -> PullTerms | None:
    """The terms of a feasible chain, unless it is past what the recursion can hold."""
    factory, last, periods = chain.levels[0], chain.levels[-1], chain.periods
    if len(chain.levels) == 1:
        return None
    rates: list[list[float]] = inflow_rates(chain).tolist()
    changes, floor = known_changes(chain), last.quantities[SAFETY_STOCK].tolist()
    needs = net_demand(changes[-1], floor)
    known = [change for row in changes[:-1] for change in row]
    useful = round_lot(factory, sum(needs) - sum(min(change, 0) for change in known))
    ceiling = useful + sum(max(change, 0) for change in known)
    ceiling += periods * (factory.min_lot + factory.lot_multiple)
    largest = {
        t: largest_lot(factory, min(int(factory.quantities[CAPACITY, t]), useful))
        for t in open_periods(factory)
    }
    sizes = max(largest.values(), default=0) // factory.lot_multiple
    if ceiling > _MOST_QUANTITY or (factory.lot_multiple > 1 and sizes > _MOST_LOT_SIZES):
        return None
    lots: list[Curve | None] = [None] * periods
    loose_lots = lots.copy()
    for t, most in largest.items():
        if most:
            arrival, rate = t + factory.lead_time, rates[0][t]
            lots[arrival] = _lot_costs(factory, t, most, rate, factory.lot_multiple)
            loose_lots[arrival] = _lot_costs(factory, t, most, rate, 1)
    unsold = last.rates[HOLDING, ::-1].cumsum()[::-1] + last.rates[SHORTAGE]
    penalties = [
        penalty if last.shortage_rule == LOST_SALES and not least else None
        for penalty, least in zip(unsold.tolist(), floor, strict=True)
    ]
    setups = [
        {t: float(level.rates[SETUP, t]) for t in open_periods(level)} for level in chain.levels
    ]
    lead_times = [level.lead_time for level in chain.levels]
    return PullTerms(
        lead_times,
        setups,
        rates,
        changes,
        lots,
        loose_lots,
        needs,
        penalties,
        float(ceiling),
        _is_linear(chain),
        _is_speculative(chain, rates),
    )


def _is_linear(chain: Chain) -> bool:
    return not any(
        len(level.holding_discounts)
        or (place and len(level.discounts))
        or level.shortage_rule == BACKLOG
        for place, level in enumerate(chain.levels)
    )


def _is_speculative(chain: Chain, rates: list[list[float]]) -> bool:
    """Whether the variable costs ever favour an earlier shipment."""
    noise = 1e-15 * float(chain.rates[:, [UNIT, HOLDING]].sum())
    return any(
        rate[late] > rate[early] + noise
        for level, rate in zip(chain.levels[1:], rates[1:], strict=True)
        for early, late in pairwise(open_periods(level))
    )


def _lot_costs(factory: Instance, t: int, most: int, rate: float, multiple: int) -> Curve:
    fixed, unit, factor = factory.rates[SETUP, t], factory.rates[UNIT, t], 1.0
    least, costs = round_lot(factory, 1), line(0, 0).pieces
    for above, lower in [(0.0, 1.0), *factory.discounts.tolist()]:
        fixed, factor = fixed + unit * (factor - lower) * above, lower
        slope = rate - unit * (1 - factor)
        tier = line(least, most, fixed + slope * least, slope).pieces
        if multiple > 1:
            sizes = np.arange(least, most + 1, multiple, dtype=np.float64)
            tier = np.column_stack([sizes, sizes, fixed + slope * sizes, 0 * sizes])
        costs = pieces.lower(costs, tier)
    return Curve(costs, flows=((0, t, 1),))
