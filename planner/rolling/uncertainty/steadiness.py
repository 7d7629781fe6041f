"""The last plan's setups, which a plan under forecast error keeps to unless a change pays.

They are no part of an item's fingerprint. A plan only gains on all others when its own setups get
cheaper, so solving an unchanged item again would give the same one.
"""

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.netting.memory import Setups
from planner.rolling.netting.position import Position
from planner.rolling.outcome import ItemPlan
from planner.rolling.rules import Rules

STEADINESS = 0.25
"""The key `steadiness`. With less, plans change too often, and with more they grow stale."""


def setups_of(plan: ItemPlan, rules: Rules) -> Setups | None:
    """What to remember of a plan. One that trusts its forecast is simply the cheapest."""
    if plan.buffering is None:
        return None
    return Setups(rules.start(0), "".join("1" if lot else "0" for lot in plan.series.production))


def start_of(item: ItemParameters, position: Position) -> tuple[float | None, ...] | None:
    """The key `start`: one step where the last plan had a lot.

    A lot that is about to be committed has no such favour. Otherwise it would be made although the
    demand that it was planned for has not come.
    """
    last = position.ledger.last_setups
    if last is None or (age := -item.rules.offset(last.first)) < 0:
        return None
    pattern = last.pattern[age:][: position.periods]
    due = item.schedule.lots_released_within(item.rules.fence)
    lots: list[float | None] = [None] * position.periods
    for offset, mark in enumerate(pattern):
        if mark == "0":
            lots[offset] = 0
        elif offset >= due:
            lots[offset] = item.steps.size
    return tuple(lots) if pattern else None
