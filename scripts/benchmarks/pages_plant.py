"""A plant of any size on which no page is empty."""

from datetime import date, timedelta
from pathlib import Path
from random import Random

from sqlalchemy import Connection

from planner.service.cycle.run import run_cycle
from planner.service.editing.items import change_item
from planner.service.operator.intent import Intent
from planner.service.operator.snoozing import snooze_alert
from planner.service.settings import Settings
from planner.store.bulk import insert_rows
from planner.store.schema.editing_tables import overrides
from planner.store.schema.input_tables import (
    customer_orders,
    forecasts,
    items,
    resources,
    stock,
    uses,
)
from planner.store.schema.migrate import open_database

FIRST = date(2027, 1, 4)
WITH_ALTERNATIVES = "P00000"
ITEM = "P00001"
"""It shares no resource, and has an override, a customer order and a snoozed alert."""
RESOURCE = "R0000"
_PLANNER = Intent(actor="benchmark")


def week(number: int) -> date:
    return FIRST + timedelta(weeks=number)


def item_name(number: int) -> str:
    return f"P{number:05}"


def build(file: Path, count: int, workers: int | None) -> None:
    """Items with 52 weeks to plan, and two cycles.

    Every second item has no count, and so an alert. It also has an override and a customer order.
    A plant of 100 items has at least half a page of each list, so that the ratios show what a large
    plant costs, and not what a full page does.
    """
    names = [item_name(number) for number in range(count)]
    uncounted = names[1::2]
    settings = Settings.model_construct(database_url=f"sqlite:///{file}", workers=workers)
    with open_database(settings.database_url) as database:
        with database.write() as connection:
            _add_items(connection, names)
            _add_resources(connection, names[2:], max(40, count // 50))
        # An override must point to an entry of the log. Here they all share that of one edit.
        edit = change_item(database, settings, ITEM, {"min_lot": 20}, _PLANNER)
        with database.write() as connection:
            columns = ("item", "period_start", "period_end", "quantity", "change_id")
            last_day = week(41) - timedelta(days=1)
            rows = ((name, week(40), last_day, 120, edit.change_id) for name in uncounted)
            insert_rows(connection, overrides, columns, rows)
            ordered = ((name, week(41), 30) for name in uncounted)
            insert_rows(connection, customer_orders, ("item", "date", "quantity"), ordered)
        for number in range(2):
            run_cycle(database, settings, week(number))
        for name in uncounted[: max(35, count // 20)]:
            snooze_alert(database, name, "no_count", None, _PLANNER)


def _add_items(connection: Connection, names: list[str]) -> None:
    random = Random(1)
    columns = ("item", "description", "model", "setup_cost", "holding_cost", "lost_sale_cost")
    terms = (
        (name, f"Part {n}", "single" if n else "stock", random.randint(50, 400), 1, 30, 150)
        for n, name in enumerate(names)
    )
    insert_rows(connection, items, (*columns, "capacity"), terms)
    # Each item has its own numbers, so that it is the same item in a plant of any size.
    demand = (
        (name, week(number), quantity)
        for name in names
        for number, quantity in enumerate(Random(name).choices(range(10, 91), k=60))
    )
    insert_rows(connection, forecasts, ("item", "date", "quantity"), demand)
    counts = ((name, FIRST, 40) for name in names[::2])
    insert_rows(connection, stock, ("item", "date", "quantity"), counts)


def _add_resources(connection: Connection, names: list[str], count: int) -> None:
    """Two items share each line, and it has room for both."""
    lines = [f"R{number:04}" for number in range(count)]
    insert_rows(connection, resources, ("resource", "capacity"), ((line, 320) for line in lines))
    shares = ((name, lines[number // 2], 10, 1) for number, name in enumerate(names[: 2 * count]))
    insert_rows(connection, uses, ("item", "resource", "setup", "unit"), shares)
