"""Small queries around an edit. Each reads a bounded number of rows."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, Text, cast, func, or_, select

from planner.rolling.inputs.item_data import CALENDAR_KEYS, ItemData, ResourceData
from planner.store.inputs.raw_rows import FORECAST_COLUMNS, RawReader
from planner.store.queries.paging import Page, PageRequest, page_of, read_names
from planner.store.schema import input_tables as inputs
from planner.store.schema.tables import plant, resource_plans


@dataclass(frozen=True, slots=True)
class ListedItem:
    """A row of `items`, whether or not a cycle has planned it."""

    item: str
    description: str | None


def listed_items(connection: Connection, part: PageRequest, search: str | None) -> Page[ListedItem]:
    items = inputs.items
    query = select(cast(items.c.item, Text), cast(items.c.description, Text))
    if search:
        texts = items.c["item", "description"]
        query = query.where(or_(*(each.icontains(search, autoescape=True) for each in texts)))
    query = query.order_by(items.c.item).offset(part.offset).limit(part.limit + 1)
    return page_of([ListedItem(*row) for row in RawReader(connection).rows(query)], part)


def resource_names(connection: Connection, part: PageRequest) -> Page[str]:
    name = inputs.resources.c.resource
    return read_names(connection, select(name).order_by(name), part)


def first_user(connection: Connection, resource: str, *, holding: bool = False) -> str | None:
    """An item that uses the resource; with `holding`, one whose stock does."""
    uses = inputs.uses
    query = select(uses.c.item).join(inputs.items, inputs.items.c.item == uses.c.item)
    query = query.where(uses.c.resource == resource, *([uses.c.holding > 0] if holding else []))
    user: str | None = connection.scalar(query.limit(1))
    return user


def has_load(connection: Connection, resource: str) -> bool:
    """Whether the current cycle has planned the resource."""
    planned = resource_plans.c.cycle_id == plant.c.current_cycle_id
    query = select(resource_plans.c.resource).join(plant, planned)
    return connection.scalar(query.where(resource_plans.c.resource == resource)) is not None


def tables_with_own_terms(connection: Connection, item: str) -> list[str]:
    """The tables in which the item has costs or limits beside those of its row."""
    tables = (inputs.calendar, inputs.discounts, inputs.scenarios, inputs.levels)
    return [
        table.name
        for table in tables
        if connection.scalar(select(table.c.item).where(table.c.item == item).limit(1))
    ]


def read_resource_calendars(connection: Connection, resource: str) -> ResourceData:
    """A resource's `calendar` and `closed_days`, without its own row."""
    reader = RawReader(connection)
    calendar = reader.select(inputs.calendar, ("date", "end_date", *CALENDAR_KEYS)).where(
        inputs.calendar.c.resource == resource, func.coalesce(inputs.calendar.c.item, "") == ""
    )
    closed_days = reader.select(inputs.closed_days, ("date", "end_date")).where(
        inputs.closed_days.c.resource == resource
    )
    return ResourceData({}, reader.rows(calendar), reader.rows(closed_days))


def read_forecast_rows(
    connection: Connection, names: Collection[str], first: date, last: date
) -> list[ItemData]:
    """Those of these items that exist, with only what gives their forecast for those days."""
    reader = RawReader(connection)
    forecasts = inputs.forecasts
    items = reader.records_by_item(inputs.items, names)
    scenarios = reader.records_by_item(inputs.scenarios, [*names, ""])
    rows = reader.rows_by_item(
        forecasts,
        names,
        FORECAST_COLUMNS,
        reader.reaching(forecasts, first),
        # A day more, since SQLite compares text and a date may have a time after it.
        forecasts.c.date <= date.fromordinal(last.toordinal() + 1),
    )
    return [
        ItemData(name, row, forecasts=rows[name], scenarios=scenarios[name] or scenarios[""])
        for name, (row,) in items.items()
    ]
