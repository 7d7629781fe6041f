"""Where the plant stands, and one item as an operator sees it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Any, TypeVar

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.rolling.commit import order_dates
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData, day, number
from planner.rolling.outcome import StockStatement
from planner.rolling.rules import Rules
from planner.service.daemon.schedule import Schedule
from planner.service.operator.decisions import decision_rules
from planner.service.operator.level_schedule import LevelSchedule, read_level_schedules
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.inputs.snapshot import read_terms
from planner.store.orders.change_log import items_acted_on, last_change_id
from planner.store.queries import item_list, review
from planner.store.queries.accuracy import ForecastAccuracy, list_accuracy
from planner.store.queries.paging import PageRequest
from planner.store.queries.plans import StoredPlan, read_plan, readable_cycle
from planner.store.queries.position import read_statements

Value = TypeVar("Value")


@dataclass(frozen=True, slots=True)
class PlantStatus:
    """`current` made the plans in force. `latest` began last, and may be running or have failed."""

    today: date
    current: Cycle | None
    latest: Cycle | None
    next_cycle_at: datetime
    change_id: int


@dataclass(frozen=True, slots=True)
class ItemLimits:
    """Columns of `items` as they stand now. One that is empty, or makes no sense, is null."""

    lead_time_days: float | None = None
    max_stock: float | None = None
    shelf_life: float | None = None
    discontinued_on: date | None = None
    buffer: str | None = None


@dataclass(frozen=True, slots=True)
class ItemView:
    """One item in one cycle. `lanes` has the schedule of each of its levels.

    `acted_on` says that people have changed the item's orders since the plan was made.
    `position` says for each level how the cycle's opening stock follows from the last count.
    `accuracy` is the forecast's by lead. Only the newest cycle has it.
    """

    item: str
    description: str | None
    cycle: Cycle
    is_current: bool
    plan: StoredPlan | None
    lanes: list[LevelSchedule]
    alerts: list[review.StoredAlert]
    acted_on: bool
    position: list[StockStatement]
    limits: ItemLimits
    accuracy: list[ForecastAccuracy]


def read_status(connection: Connection, settings: Settings) -> PlantStatus:
    latest = review.cycle_page(connection, PageRequest(limit=1)).rows
    upcoming = Schedule(settings.schedule, settings.zone).after(datetime.now(UTC))
    return PlantStatus(
        settings.today(),
        find_cycle(connection),
        latest[0] if latest else None,
        upcoming,
        last_change_id(connection),
    )


def read_item(
    connection: Connection, settings: Settings, item: str, cycle_id: int | None = None
) -> ItemView:
    """The item in that cycle, or else the newest. It may have alerts or orders and no plan."""
    newest = readable_cycle(connection)
    cycle = newest if cycle_id is None else readable_cycle(connection, cycle_id)
    is_current = cycle.cycle_id == newest.cycle_id
    alerts = review.alert_page(connection, cycle.cycle_id, PageRequest(limit=200), item=item).rows
    known = item_list.descriptions(connection, [item])
    try:
        plan = read_plan(connection, cycle.cycle_id, item)
    except NotFound:
        if not (
            alerts or known or review.order_page(connection, PageRequest(limit=1), item=item).rows
        ):
            raise NotFound(f'There is no item "{item}". Check its spelling and case.') from None
        plan = None
    data = read_terms(connection, item)
    schedules = []
    if plan:
        schedules = read_level_schedules(connection, plan, None if is_current else cycle.cycle_id)
    if data and is_current:
        rules = decision_rules(connection, settings, cycle)
        with suppress(BadData):  # The item's alert names the value, and nothing can be committed.
            schedules = [_with_proposed_dates(each, data, rules) for each in schedules]
    return ItemView(
        item=item,
        description=known.get(item),
        cycle=cycle,
        is_current=is_current,
        plan=plan,
        lanes=schedules,
        alerts=alerts,
        acted_on=is_current and bool(items_acted_on(connection, [item], cycle.finished_at)),
        position=read_statements(connection, cycle.cycle_id, item),
        limits=_limits(data) if data else ItemLimits(),
        accuracy=list_accuracy(connection, item) if is_current else [],
    )


def expenditure_label(connection: Connection, item: str) -> str | None:
    """The unit that the item gives its expenditure, cut to what an axis can carry."""
    data = read_terms(connection, item)
    label = data.settings.get("expenditure_label") if data else None
    return " ".join(str(label or "").split())[:40] or None


def _with_proposed_dates(schedule: LevelSchedule, data: ItemData, rules: Rules) -> LevelSchedule:
    """Give each proposal the days that it would get if it were committed now."""
    periods = []
    for period in schedule.slots:
        offset = rules.offset(period.period_start)
        if period.state == "proposed" and offset >= 0:
            release, due = order_dates(data, rules, schedule.level, offset, schedule.lead_time)
            period = replace(period, release_date=release, due_date=due)
        periods.append(period)
    return replace(schedule, slots=periods)


def _limits(data: ItemData) -> ItemLimits:
    def valid(name: str, read: Callable[[Any, str], Value]) -> Value | None:
        try:
            return read(data.settings.get(name), name)
        except BadData:
            return None

    return ItemLimits(
        lead_time_days=valid("lead_time_days", number),
        max_stock=valid("max_stock", number),
        shelf_life=valid("shelf_life", number),
        discontinued_on=valid("discontinued_on", day),
        buffer=str(data.settings.get("buffer") or "measured").strip().lower(),
    )
