"""Which of a plan's orders are committed, and with which dates."""

from collections.abc import Callable, Sequence
from datetime import date

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import lead_time_days
from planner.rolling.inputs.schedule import Schedule, schedule
from planner.rolling.models.base import AnyModel
from planner.rolling.outcome import ItemPlan, NewOrder
from planner.rolling.review import Review
from planner.rolling.rules import Rules


def orders_to_commit(model: AnyModel, plan: ItemPlan, review: Review) -> list[NewOrder]:
    """The open periods' orders inside the fence or the proven horizon, up to `commit_limit`.

    A horizon is proven with the commitments as they stand. So it ends early, at the first order
    that would be different if those were put right. It also takes the forecast inside it to be
    right, so an item whose forecast is seen to be wrong commits only the fence.
    """
    horizon = plan.horizon.decision if plan.horizon and not plan.buffering else 0
    return _orders(model, plan.inflows, horizon, review.would_undo)


def orders_in_fence(model: AnyModel, inflows: Sequence[Sequence[float]]) -> list[NewOrder]:
    """The orders of a plan that proves nothing, given as each level's lots in units."""
    return _orders(model, inflows, 0, lambda *_: False)


def _orders(
    model: AnyModel,
    inflows: Sequence[Sequence[float]],
    horizon: int,
    would_undo: Callable[[int, int, float], bool],
) -> list[NewOrder]:
    item = model.item
    rules = item.rules
    position = model.position
    orders = []
    for level, lots in enumerate(inflows, 1):
        level_position = position.levels[level - 1]
        timing = item.schedule if level == 1 else _schedule_of(item.data, rules, level)
        fence = timing.lots_released_within(rules.fence)
        limit = min(timing.lots_released_within(rules.commit_limit), position.periods)
        proven = horizon
        for offset, lot in enumerate(lots[:limit]):
            if not lot or offset in level_position.fixed:
                continue
            if offset < proven and would_undo(level, offset, lot):
                proven = offset
            if offset >= max(fence, proven) or not model.may_commit(offset):
                continue
            release, due = timing.order_dates(offset, level_position.lead_time)
            if level > 1 and item.lead_time_days and inflows[0][offset]:
                # The factory's lot may be due late in the period, and a shipment waits for it.
                release = max(release, item.schedule.order_dates(offset, 0)[1])
                due = max(due, release)
            reason = "horizon" if offset < proven else "fence"
            start = rules.start(offset)
            orders.append(NewOrder(item.data.name, level, start, release, due, lot, reason))
    return orders


def order_dates(
    data: ItemData, rules: Rules, level: int, offset: int, lead_time: int
) -> tuple[date, date]:
    """The release and due date of an order that a person commits for a period of the window.

    Args:
        data: The item. Only its `lead_time_days` and the plant's closed days are read.
        rules: Their date is the earliest on which the order can be released.
        level: The order's level.
        offset: Its period.
        lead_time: That level's lead time in periods, as in the plan's problem.
    """
    return _schedule_of(data, rules, level).order_dates(offset, lead_time)


def _schedule_of(data: ItemData, rules: Rules, level: int) -> Schedule:
    """`lead_time_days` is the factory's. Shipments keep their lead times in periods."""
    days = lead_time_days(data) if level == 1 else 0
    return schedule(rules, tuple(data.plant.closed_days), days)
