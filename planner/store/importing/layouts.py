"""The remembered layouts of imported files. `files/memory/` knows what the texts mean."""

from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select

from planner.store.schema.tables import import_layouts

MOST_LAYOUTS = 100
"""For one table. The one that was used longest ago makes room."""


class StoredLayout(NamedTuple):
    fingerprint: str
    headers: str
    options: str


def stored_layouts(connection: Connection, table: str) -> list[StoredLayout]:
    """The layouts of an input table, the last used first."""
    columns = import_layouts.c
    query = (
        select(columns.fingerprint, columns.headers, columns.options)
        .where(columns.table_name == table)
        .order_by(columns.saved_at.desc())
    )
    return [StoredLayout(*row) for row in connection.execute(query)]


def save_layout(connection: Connection, table: str, layout: StoredLayout) -> None:
    """Call it while `table` is locked, so that two imports do not save the same layout at once."""
    others = [old for old in stored_layouts(connection, table) if old[0] != layout.fingerprint]
    for fingerprint in [layout.fingerprint, *(old[0] for old in others[MOST_LAYOUTS - 1 :])]:
        forget_layout(connection, table, fingerprint)
    values = {"table_name": table, "saved_at": datetime.now(UTC), **layout._asdict()}
    connection.execute(insert(import_layouts).values(values))


def forget_layout(connection: Connection, table: str, fingerprint: str) -> None:
    columns = import_layouts.c
    connection.execute(
        delete(import_layouts).where(
            columns.table_name == table, columns.fingerprint == fingerprint
        )
    )
