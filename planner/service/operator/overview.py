"""Where the plant stands, and one item as an operator sees it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.service.daemon.schedule import Schedule
from planner.service.operator.level_schedule import LevelSchedule, read_level_schedules
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.orders.change_log import items_acted_on, last_change_id
from planner.store.queries import item_list, review
from planner.store.queries.paging import PageRequest
from planner.store.queries.plans import StoredPlan, read_plan, readable_cycle


@dataclass(frozen=True, slots=True)
class PlantStatus:
    """`current` made the plans in force. `latest` began last, and may be running or have failed."""

    today: date
    current: Cycle | None
    latest: Cycle | None
    next_cycle_at: datetime
    change_id: int


@dataclass(frozen=True, slots=True)
class ItemView:
    """One item in one cycle. `lanes` has the schedule of each of its levels.

    `acted_on` says that people have changed the item's orders since the plan was made.
    """

    item: str
    description: str | None
    cycle: Cycle
    is_current: bool
    plan: StoredPlan | None
    lanes: list[LevelSchedule]
    alerts: list[review.StoredAlert]
    acted_on: bool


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


def read_item(connection: Connection, item: str, cycle_id: int | None = None) -> ItemView:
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
    lanes = (
        read_level_schedules(connection, plan, None if is_current else cycle.cycle_id)
        if plan
        else []
    )
    acted_on = is_current and bool(items_acted_on(connection, [item], cycle.finished_at))
    return ItemView(item, known.get(item), cycle, is_current, plan, lanes, alerts, acted_on)
