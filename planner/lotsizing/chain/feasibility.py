"""What the fullest plan, which makes and ships the most the earliest, can reach.

That plan keeps back only what fixed shipments need. No plan has brought more to any level by any
period, so it has the highest last stock and the least shortage in every period at once.

Under `max_stock`, what the last level cannot take waits at the level before, which has no limit.
So unlike a single item, a chain of two levels or more is never made infeasible by its lot rules.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from planner.lotsizing.chain.network import Chain, build_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.core import feasibility
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    MAX_STOCK,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    UNLIMITED,
    Instance,
)
from planner.lotsizing.core.values import shown


@dataclass(frozen=True, slots=True)
class Servable:
    """What to take out of a problem, in steps, for it to be feasible.

    `unserved[t]` is the least demand to drop in period t. `uncovered[level][t]` is the part of
    that level's fixed inflow of period t that the level before cannot supply in time.
    """

    unserved: tuple[int, ...]
    uncovered: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True)
class Reach:
    """The fullest plan."""

    inflows: list[list[int]]
    uncovered: list[list[int]]
    """As in `Servable`."""
    last: Instance
    """The last level, with its inflow fixed at this plan's."""
    ceiling: list[int]
    """The last level's most end stock, as `core.feasibility.stock_ceiling` defines it."""
    is_held_back: bool = False
    """Whether `max_stock` leaves demand unserved that could otherwise be served."""


def servable(problem: ChainProblem) -> Servable:
    """The demand and the fixed shipments that no plan can supply, for a problem in steps.

    >>> levels = [{"name": "plant"}, {"name": "shop", "fixed": [7, None]}]
    >>> servable(ChainProblem(demand=[6, 8], capacity=5, levels=levels))
    Servable(unserved=(1, 3), uncovered=((0, 0), (2, 0)))
    """
    reach = fullest_plan(build_chain(problem))
    unserved = feasibility.unservable_demand(reach.last).tolist()
    return Servable(tuple(unserved), tuple(map(tuple, reach.uncovered)))


def fullest_plan(chain: Chain) -> Reach:
    """Make all that may be made, and pass it on at once."""
    factory = chain.levels[0]
    last = chain.levels[-1]
    # A period without a limit makes enough for everything that could ever be asked of it.
    asked = last.quantities[DEMAND].sum() + last.quantities[SAFETY_STOCK].max()
    asked += chain.quantities[1:, FIXED].clip(0).sum()
    plenty = int(asked) + factory.min_lot + factory.lot_multiple
    lots = [
        fixed if fixed != OPEN else largest_lot(factory, min(capacity, plenty))
        for capacity, fixed in factory.quantities[[CAPACITY, FIXED]].T.tolist()
    ]
    inflows = [lots]
    uncovered = [[0] * chain.periods]
    for before, level in pairwise(chain.levels):
        shipped, missing = _pass_on(supply(before, inflows[-1]), level)
        inflows.append(shipped)
        uncovered.append(missing)
    unlimited = _with_inflow(last, inflows[-1])
    if not chain.has_max_stock:
        return Reach(inflows, uncovered, unlimited, [UNLIMITED] * chain.periods)
    inflows[-1], ceiling = _within_max_stock(last, inflows[-1], can_wait=len(chain.levels) > 1)
    limited = _with_inflow(last, inflows[-1])
    unserved = feasibility.unservable_demand(limited).sum()
    is_held_back = bool(unserved > feasibility.unservable_demand(unlimited).sum())
    return Reach(inflows, uncovered, limited, ceiling, is_held_back)


def _with_inflow(level: Instance, inflow: list[int]) -> Instance:
    quantities = level.quantities.copy()
    quantities[FIXED] = inflow
    return level._replace(quantities=quantities)


def _within_max_stock(
    last: Instance, fullest: list[int], *, can_wait: bool
) -> tuple[list[int], list[int]]:
    """The fullest inflow that the last level can take, and its ceiling in each period.

    What does not fit comes off the latest open inflows. If it `can_wait` at a level before, it
    joins the next open one.
    """
    inflow = list(fullest)
    decided = last.quantities[FIXED].tolist()
    known = supply(
        last, [0 if fixed == OPEN else lot for fixed, lot in zip(decided, fullest, strict=True)]
    )
    demand, safety_stock, max_stock = last.quantities[[DEMAND, SAFETY_STOCK, MAX_STOCK]].tolist()
    stock = 0
    leanest = 0  # The stock if open inflows only just cover the demand and the safety stock.
    waiting = 0
    releases = []
    ceiling = []
    for t in range(last.periods):
        stock += known[t] - demand[t]
        leanest += known[t] - demand[t]
        release = t - last.lead_time
        if release >= 0 and decided[release] == OPEN:
            inflow[release] += waiting if can_wait else 0
            waiting = 0
            stock += inflow[release]
            releases.append(release)
        ceiling.append(max(max_stock[t], leanest))
        while stock > ceiling[t]:
            taken = min(stock - ceiling[t], inflow[releases[-1]])
            inflow[releases[-1]] -= taken
            stock -= taken
            waiting += taken
            if not inflow[releases[-1]]:
                releases.pop()
        if last.shortage_rule != BACKLOG:
            stock = max(stock, 0)
        leanest = max(leanest, min(safety_stock[t], stock))
    return inflow, ceiling


def largest_lot(level: Instance, most: int) -> int:
    """The largest lot up to `most` that a level's lot rules allow."""
    lot = most - most % level.lot_multiple
    return lot if lot >= level.min_lot else 0


def supply(level: Instance, inflow: list[int]) -> list[int]:
    """What reaches a level in each period, with its opening stock in the first."""
    arrivals = [0] * level.lead_time + inflow
    receipts = level.quantities[RECEIPTS].tolist()
    reaching = [receipt + arrival for receipt, arrival in zip(receipts, arrivals, strict=False)]
    reaching[0] += level.opening_stock
    return reaching


def _pass_on(upstream_supply: list[int], level: Instance) -> tuple[list[int], list[int]]:
    """The fullest inflow of a level, and the part of each fixed one that cannot be supplied."""
    decided = level.quantities[FIXED].tolist()
    stock = 0
    stocks = []  # Upstream, if only the fixed shipments left.
    missing = []
    for amount, fixed in zip(upstream_supply, decided, strict=True):
        stock += amount - max(fixed, 0)
        missing.append(max(-stock, 0))
        stock = max(stock, 0)
        stocks.append(stock)
    spare = least_to_come(stocks)
    sent = 0
    shipped = []
    for t, fixed in enumerate(decided):
        if fixed != OPEN:
            shipped.append(fixed - missing[t])
        elif t + level.lead_time < len(decided):
            shipped.append(spare[t] - sent)
            sent = spare[t]
        else:
            shipped.append(0)
    return shipped, missing


def least_to_come(stocks: list[int]) -> list[int]:
    """By period: the least stock from then on, which is the part that nothing later needs."""
    return list(accumulate(reversed(stocks), min))[::-1]


def infeasibility(chain: Chain, reach: Reach, unit_step: float) -> str | None:
    """Why no plan exists, with the first period and the amount short; `None` if one does."""
    unmet_demand = feasibility.infeasibility(reach.last, unit_step)
    if unmet_demand and reach.is_held_back:
        unmet_demand += " Or raise max_stock, which keeps the last level from stocking up."
    gaps = [
        (t, level, amount)
        for level, missing in enumerate(reach.uncovered)
        for t, amount in enumerate(missing)
        if amount
    ]
    if not gaps:
        return unmet_demand
    t, level, amount = min(gaps)
    unmet_shipment = (
        f"Period {t + 1} is {amount * unit_step:.15g} short at {shown(chain.names[level - 1])} "
        f"of the fixed shipment to {shown(chain.names[level])}, even at full production. "
        "Lower that shipment, or add capacity or stock."
    )
    if unmet_demand is None:
        return unmet_shipment
    first_unserved = (feasibility.unservable_demand(reach.last) > 0).argmax()
    if t <= first_unserved:
        return f"{unmet_shipment} {unmet_demand}"
    return f"{unmet_demand} {unmet_shipment}"
