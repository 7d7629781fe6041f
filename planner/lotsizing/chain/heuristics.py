"""Plans by rule of thumb. They take linear time, so there is one however short the time limit.

Both rules plan level by level from the last one up, and serve all that the fullest plan can.
Lot-for-lot moves everything as late as possible. The part-period rule then adds each lot to an
earlier one, until the stock that this causes has cost as much as the setup that it saves.

>>> from planner.lotsizing.chain.feasibility import fullest_plan
>>> from planner.lotsizing.chain.network import build_chain
>>> from planner.lotsizing.chain.problem import ChainProblem
>>> levels = [{"setup_cost": 100, "holding_cost": 1}, {"setup_cost": 15, "holding_cost": 2}]
>>> chain = build_chain(ChainProblem(demand=[6, 6, 7], levels=levels))
>>> by_rule(chain, fullest_plan(chain), part_period=True).tolist()
[[19, 0, 0], [12, 0, 7]]
"""

from itertools import accumulate

from planner.lotsizing.chain.feasibility import Reach
from planner.lotsizing.chain.netting import (
    committed,
    known_changes,
    minus,
    net_demand,
    open_periods,
    round_lot,
    servable_needs,
)
from planner.lotsizing.chain.network import Candidate, Chain, price_chain
from planner.lotsizing.core.instance import CAPACITY, FIXED, HOLDING, SETUP, Instance, Ints

LOT_FOR_LOT = "lot-for-lot"
PART_PERIOD = "part-period rule"


def rule_of_thumb(chain: Chain, reach: Reach) -> Candidate:
    """The cheaper of the two rules' plans, for a feasible chain."""
    latest = price_chain(chain, by_rule(chain, reach, part_period=False))
    batched = price_chain(chain, by_rule(chain, reach, part_period=True))
    if batched.cost < latest.cost:
        return Candidate(batched, PART_PERIOD)
    return Candidate(latest, LOT_FOR_LOT)


def by_rule(chain: Chain, reach: Reach, *, part_period: bool) -> Ints:
    """The inflows of one rule. They are feasible if any plan is."""
    changes = known_changes(chain)
    needs = servable_needs(chain, reach)
    inflows = chain.quantities[:, FIXED].clip(0)
    for index in reversed(range(len(chain.levels))):
        level = chain.levels[index]
        largest = reach.inflows[0] if index == 0 else [sum(needs)] * chain.periods
        lots = _latest_lots(level, needs, largest)
        if part_period:
            lots = _batched(level, lots, minus(reach.inflows[index], committed(level)))
        inflows[index] += lots
        if index:
            needs = net_demand(minus(changes[index - 1], lots), [0] * chain.periods)
    return inflows


def _latest_lots(level: Instance, needs: list[int], largest: list[int]) -> list[int]:
    """Lots that cover `needs` as late as the `largest` lot of each period allows."""
    is_open = set(open_periods(level))
    needed_by = list(accumulate(needs))
    released_by = [0] * level.periods
    owed_to_later = 0
    for t in reversed(range(level.periods - level.lead_time)):
        released_by[t] = max(needed_by[t + level.lead_time], owed_to_later)
        owed_to_later = released_by[t] - (largest[t] if t in is_open else 0)
    released = 0
    lots = []
    for t in range(level.periods):
        lots.append(round_lot(level, released_by[t] - released) if t in is_open else 0)
        released += lots[-1]
    return lots


def _batched(level: Instance, lots: list[int], fullest: list[int]) -> list[int]:
    """The part-period rule. It never gets ahead of the `fullest` lots, so it can be supplied."""
    capacity = level.quantities[CAPACITY].tolist()
    setup = level.rates[SETUP].tolist()
    held_before = [0.0, *accumulate(level.rates[HOLDING, level.lead_time :].tolist())]
    available = list(accumulate(fullest))
    batched = [0] * level.periods
    start = None
    holding = 0.0
    released = 0
    for t, lot in enumerate(lots):
        if not lot:
            continue
        released += lot
        if start is not None:
            holding += lot * (held_before[t] - held_before[start])
            fits = batched[start] + lot <= capacity[start] and released <= available[start]
            if fits and holding < setup[t]:
                batched[start] += lot
                continue
        start = t
        holding = 0.0
        batched[t] = lot
    return batched
