"""Running the example plant through its last few weeks."""

from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy.exc import DBAPIError

from planner.errors import BadInput
from planner.lotsizing.warm_up import warm_up
from planner.rolling.rules import Rules
from planner.service.cycle.fitting import error_model_for
from planner.service.cycle.report import CycleReport
from planner.service.cycle.run import run_cycle
from planner.service.demo.plant import PRODUCTS, Tables, opening_tables, sales
from planner.service.operator.orders import OrderRequest, change_order
from planner.service.settings import Settings
from planner.store.bulk import insert_rows
from planner.store.cycles.lifecycle import find_cycle
from planner.store.database import Database
from planner.store.inputs.snapshot import Snapshot
from planner.store.orders.order_book import standing_orders
from planner.store.schema.input_tables import INPUT_TABLES
from planner.store.schema.migrate import open_database

SHOWCASE = {"single": "JAM-STRAW", "budget": "COFFEE", "buffer": "JAM-APRI"}
_KINDS = ("single", "chain", "scenarios", "plant", "budget")
"""Those of `warm_up` that the example plant has."""


def demo_settings(file: Path, **flags: Any) -> Settings:
    """The example plant's. A real plant's variables and settings file never reach the demo."""
    return Settings.model_construct(
        database_url=f"sqlite:///{file}", working_days="mon-fri", workers=1, **flags
    )


def run_demo(file: Path, weeks: int) -> Iterator[CycleReport]:
    """Build the plant in `file`, giving each week's cycle. An earlier demo there is replaced."""
    _check_replaceable(file)
    with TemporaryDirectory(prefix=".demo-", dir=file.parent) as folder:
        scratch = Path(folder, "demo.db")
        settings = demo_settings(scratch)
        with open_database(settings.database_url, announce=False) as database:
            yield from _live_through(database, settings, weeks)
        for suffix in ("-wal", "-shm"):
            Path(f"{file}{suffix}").unlink(missing_ok=True)
        scratch.replace(file)


def _check_replaceable(file: Path) -> None:
    with Database(f"sqlite:///{file}") as database:
        if not file.exists():
            return
        try:
            with database.read() as connection:
                first = find_cycle(connection, 1)
        except DBAPIError:
            first = None
    if first is None or first.started_by != "demo":
        raise BadInput(f"--file: {file} exists and is not an earlier demo. Name another file.")


def _live_through(database: Database, settings: Settings, weeks: int) -> Iterator[CycleReport]:
    today = settings.today()
    last = today - timedelta(days=today.weekday())
    first = last - timedelta(weeks=weeks - 1)
    _insert(database, opening_tables(first, last))
    warm_up(_KINDS, meanwhile=partial(_measure_errors, database, settings.rules(first)))
    for number in range(weeks):
        monday = first + timedelta(weeks=number)
        if number:
            _insert(database, {"actuals": sales(monday - timedelta(weeks=1), last)})
        if monday == last:
            _deliver_short(database, settings, "SOUP-TOM")
        yield run_cycle(database, settings, monday, started_by="demo")


def _measure_errors(database: Database, rules: Rules) -> None:
    """Only so that the kernels for it are compiled. The first cycle measures them again."""
    with database.read() as connection:
        error_model_for(connection, Snapshot(connection, rules), [each.item for each in PRODUCTS])


def _deliver_short(database: Database, settings: Settings, item: str) -> None:
    """Record that only part of the item's last due order has come."""
    with database.read() as connection:
        newest = find_cycle(connection)
        orders = standing_orders(connection, item)
    due = [order for order in orders if newest and order.due_date <= newest.as_of]
    if not due:
        return
    last = max(due, key=lambda order: order.release_date)
    request = OrderRequest(
        order_id=last.order_id,
        action="receive",
        actor="erp",
        quantity=last.quantity * 3 // 4,
        day=last.due_date,
    )
    change_order(database, settings, request)


def _insert(database: Database, tables: Tables) -> None:
    """Rows with the same columns go in together, so that every other column gets its default."""
    with database.write() as connection:
        for name, rows in tables.items():
            for columns, alike in groupby(rows, key=tuple):
                values = (tuple(row.values()) for row in alike)
                insert_rows(connection, INPUT_TABLES[name], columns, values)
