"""A cycle's alerts as a planner meets them: those that need a person, can wait, or are snoozed."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import ColumnElement, Connection, case, func, select

from planner.store.overview.snoozes import ALERT_FACTS
from planner.store.queries.paging import Page, PageRequest, read_page
from planner.store.queries.review import WORST_FIRST, StoredAlert
from planner.store.records import select_fields
from planner.store.schema.overview_tables import snoozes
from planner.store.schema.tables import alerts, plant

Attention = Literal["needs_you", "can_wait", "snoozed"]

# Snoozes follow the current cycle, and say nothing of an earlier one's alerts.
_ITS_SNOOZE = (
    select(func.min(snoozes.c.snooze_id))
    .where(
        snoozes.c.item == alerts.c.item,
        snoozes.c.kind == alerts.c.kind,
        snoozes.c.facts == ALERT_FACTS,
        alerts.c.cycle_id == select(plant.c.current_cycle_id).scalar_subquery(),
    )
    .scalar_subquery()
)
# Few items have a snooze. Asking that first saves a search for each of the others' alerts.
_OF_SNOOZED_ITEM = alerts.c.item.in_(select(snoozes.c.item))
_SNOOZE_ID = case((_OF_SNOOZED_ITEM, _ITS_SNOOZE))
_IS: dict[Attention, ColumnElement[bool]] = {
    "needs_you": ~alerts.c.can_wait & _SNOOZE_ID.is_(None),
    "can_wait": alerts.c.can_wait & _SNOOZE_ID.is_(None),
    "snoozed": _OF_SNOOZED_ITEM & _ITS_SNOOZE.is_not(None),
}


@dataclass(frozen=True, slots=True)
class ListedAlert(StoredAlert):
    """An alert, with its `number` among its item's in that cycle.

    One that `can_wait` is too small or too far off to need a person now. `snooze_id` is null
    unless it is snoozed.
    """

    number: int
    can_wait: bool
    snooze_id: int | None


@dataclass(frozen=True, slots=True)
class AlertCounts:
    """Each of a cycle's alerts is in exactly one of these."""

    needs_you: int
    can_wait: int
    snoozed: int


def listed_alerts(
    connection: Connection,
    cycle_id: int,
    part: PageRequest,
    *,
    only: Attention | None = None,
    kind: str | None = None,
    item: str | None = None,
) -> Page[ListedAlert]:
    """Failed items first, and then by the money at stake."""
    query = select_fields(alerts, ListedAlert, cycle_id=cycle_id, kind=kind, item=item)
    query = query.add_columns(_SNOOZE_ID.label("snooze_id"))
    if only:
        query = query.where(_IS[only])
    return read_page(connection, query.order_by(*WORST_FIRST), ListedAlert, part)


def count_alerts(connection: Connection, cycle_id: int, total: int) -> AlertCounts:
    """`total` is the cycle's own count of its alerts."""

    def count(which: Attention) -> int:
        rows = select(func.count()).select_from(alerts)
        return connection.scalar(rows.where(alerts.c.cycle_id == cycle_id, _IS[which])) or 0

    needs_you = count("needs_you")
    snoozed = count("snoozed")
    return AlertCounts(needs_you, total - needs_you - snoozed, snoozed)
