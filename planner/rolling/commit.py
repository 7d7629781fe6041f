"""Step 5 of the cycle: which of a plan's orders are committed."""

from datetime import date

from planner.rolling.netting.position import Position
from planner.rolling.outcome import ItemPlan, NewOrder
from planner.rolling.rules import Rules


def orders_to_commit(item: str, plan: ItemPlan, position: Position, rules: Rules) -> list[NewOrder]:
    """The open periods' orders inside the fence or the proven horizon, up to `commit_limit`."""
    proven = plan.horizon.decision if plan.horizon else 0
    reach = min(max(rules.fence, proven), rules.commit_limit, position.periods)
    orders = []
    for level, (supply, inflow) in enumerate(zip(position.levels, plan.inflows, strict=True), 1):
        for offset in range(reach):
            if inflow[offset] and offset not in supply.fixed:
                release, due = order_dates(offset, supply.lead_time, rules)
                reason = "horizon" if offset < proven else "fence"
                start = rules.start(offset)
                orders.append(NewOrder(item, level, start, release, due, inflow[offset], reason))
    return orders


def order_dates(offset: int, lead_time: int, rules: Rules) -> tuple[date, date]:
    """The release and due date of an order of that period. Neither is before the as-of date."""
    return max(rules.start(offset), rules.as_of), max(rules.start(offset + lead_time), rules.as_of)
