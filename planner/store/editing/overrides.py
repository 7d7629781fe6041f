"""The quantities that people have put in place of a period's forecast."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import Connection, Select, delete, insert, select, update

from planner.store.inputs.raw_rows import of_items
from planner.store.queries.paging import Page, PageRequest, read_page
from planner.store.records import read_all, select_fields
from planner.store.schema.editing_tables import overrides
from planner.store.schema.tables import changes


@dataclass(frozen=True, slots=True)
class Override:
    """An item's demand from `period_start` to `period_end`, as `actor` gave it."""

    item: str
    period_start: date
    period_end: date
    quantity: float
    note: str | None
    actor: str
    changed_at: datetime


def override_rows(
    connection: Connection, names: Iterable[str], since: date
) -> dict[str, list[tuple[Any, ...]]]:
    """Each item's overrides that reach that day, as `ItemData.overrides` holds them."""
    query = (
        select(*overrides.c["item", "period_start", "period_end", "quantity"])
        .where(of_items(overrides, names), overrides.c.period_end >= since)
        .order_by(overrides.c.item, overrides.c.period_start)
    )
    found = defaultdict(list)
    for item, *row in connection.execute(query):
        found[item].append(tuple(row))
    return found


def overrides_between(connection: Connection, item: str, first: date, last: date) -> list[Override]:
    """An item's overrides that touch those days, by date."""
    query = _overrides(item).where(
        overrides.c.period_start <= last, overrides.c.period_end >= first
    )
    return read_all(connection, query, Override)


def override_page(
    connection: Connection, part: PageRequest, item: str | None = None, since: date | None = None
) -> Page[Override]:
    """By period and item, from the period that begins on `since`."""
    query = _overrides(item)
    if since:
        query = query.where(overrides.c.period_start >= since)
    return read_page(connection, query, Override, part)


def add_override(
    connection: Connection,
    item: str,
    days: tuple[date, date],
    quantity: float,
    note: str | None,
    change_id: int,
) -> None:
    row = insert(overrides).values(
        item=item,
        period_start=days[0],
        period_end=days[1],
        quantity=quantity,
        note=note,
        change_id=change_id,
    )
    connection.execute(row)


def remove_override(connection: Connection, override: Override) -> None:
    connection.execute(
        delete(overrides).where(
            overrides.c.item == override.item, overrides.c.period_start == override.period_start
        )
    )


def rename_overrides(connection: Connection, old: str, new: str) -> tuple[int, int]:
    """Count those that moved, and those dropped because the new name has one for the period."""
    rival = overrides.alias()
    is_old = overrides.c.item == old
    is_taken = overrides.c.period_start.in_(select(rival.c.period_start).where(rival.c.item == new))
    dropped = connection.execute(delete(overrides).where(is_old, is_taken)).rowcount
    return connection.execute(update(overrides).where(is_old).values(item=new)).rowcount, dropped


def _overrides(item: str | None) -> Select[Any]:
    return (
        select_fields(overrides, Override, item=item)
        .add_columns(changes.c.actor, changes.c.changed_at)
        .join_from(overrides, changes)
        .order_by(overrides.c.period_start, overrides.c.item)
    )
