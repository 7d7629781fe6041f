"""What the plan that makes and ships the most, the earliest, can reach.

That plan keeps back only what fixed shipments need. No plan has brought more to any level by any
period, so it has the highest last stock and the least shortage in every period at once.
"""

from dataclasses import dataclass
from itertools import accumulate

from planner.lotsizing.chain.network import Chain, build_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.core import feasibility
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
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
    """The fullest plan's inflows, and the last level with its inflow fixed at that."""

    inflows: list[list[int]]
    uncovered: list[list[int]]
    last: Instance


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
    factory, last = chain.levels[0], chain.levels[-1]
    # A period without a limit makes enough for everything that could ever be asked of it.
    asked = last.quantities[DEMAND].sum() + last.quantities[SAFETY_STOCK].max()
    asked += chain.quantities[1:, FIXED].clip(0).sum()
    plenty = int(asked) + factory.min_lot + factory.lot_multiple
    lots = [
        fixed if fixed != OPEN else largest_lot(factory, min(capacity, plenty))
        for capacity, fixed in factory.quantities[[CAPACITY, FIXED]].T.tolist()
    ]
    inflows, uncovered = [lots], [[0] * chain.periods]
    for before, level in zip(chain.levels, chain.levels[1:], strict=False):
        shipped, missing = _pass_on(supply(before, inflows[-1]), level)
        inflows.append(shipped)
        uncovered.append(missing)
    quantities = last.quantities.copy()
    quantities[FIXED] = inflows[-1]
    return Reach(inflows, uncovered, last._replace(quantities=quantities))


def largest_lot(factory: Instance, most: int) -> int:
    """The largest lot up to `most` that the lot rules allow."""
    lot = most - most % factory.lot_multiple
    return lot if lot >= factory.min_lot else 0


def supply(level: Instance, inflow: list[int]) -> list[int]:
    """What reaches a level in each period, with its opening stock in the first."""
    arrivals = [0] * level.lead_time + inflow
    reaching = [a + b for a, b in zip(level.quantities[RECEIPTS].tolist(), arrivals, strict=False)]
    reaching[0] += level.opening_stock
    return reaching


def _pass_on(reaching: list[int], level: Instance) -> tuple[list[int], list[int]]:
    decided = level.quantities[FIXED].tolist()
    stock, stocks, missing = 0, [], []
    for amount, fixed in zip(reaching, decided, strict=True):
        stock += amount - max(fixed, 0)
        missing.append(max(-stock, 0))
        stock = max(stock, 0)
        stocks.append(stock)
    spare = list(accumulate(reversed(stocks), min))[::-1]
    sent, shipped = 0, []
    for t, fixed in enumerate(decided):
        if fixed != OPEN:
            shipped.append(fixed - missing[t])
        elif t + level.lead_time < len(decided):
            shipped.append(spare[t] - sent)
            sent = spare[t]
        else:
            shipped.append(0)
    return shipped, missing


def infeasibility(chain: Chain, reach: Reach, unit_step: float) -> str | None:
    """Why no plan exists, with the first period and the amount short; `None` if one does."""
    gaps = [
        (t, place, amount)
        for place, missing in enumerate(reach.uncovered)
        for t, amount in enumerate(missing)
        if amount
    ]
    reasons = []
    if gaps:
        t, place, amount = min(gaps)
        reasons.append(
            f"Period {t + 1} is {amount * unit_step:.15g} short at {shown(chain.names[place - 1])} "
            f"of the fixed shipment to {shown(chain.names[place])}, even at full production. "
            "Lower that shipment, or add capacity or stock."
        )
    if unmet := feasibility.infeasibility(reach.last, unit_step):
        first = (feasibility.unservable_demand(reach.last) > 0).argmax()
        reasons.insert(1 if gaps and min(gaps)[0] <= first else 0, unmet)
    return " ".join(reasons) or None
