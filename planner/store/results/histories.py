"""Removing the kept forecasts and histories that no cycle will read again.

They outlast `retention_days`, since errors are measured over a much longer time.
"""

from datetime import date

from sqlalchemy import ColumnElement, Connection, Table, delete, exists, select

from planner.store.results.stretches import Stretch
from planner.store.schema.tables import cycles, histories, issued_forecasts


def has_spent_rows(connection: Connection, newest_id: int, before: date) -> bool:
    """Whether `prune_histories` has anything to do."""
    spent = _spent(newest_id, Stretch(None, None), before)
    return any(connection.scalar(select(exists().where(rows))) for _, rows in spent)


def prune_histories(connection: Connection, newest_id: int, stretch: Stretch, before: date) -> None:
    """Drop the histories that the newest cycle has replaced, and all of cycles before that day."""
    for table, rows in _spent(newest_id, stretch, before):
        connection.execute(delete(table).where(rows, stretch.holds(table)))


def _spent(
    newest_id: int, stretch: Stretch, before: date
) -> list[tuple[Table, ColumnElement[bool]]]:
    old_cycles = select(cycles.c.cycle_id).where(cycles.c.as_of < before)
    newer = histories.alias()
    renewed = select(newer.c.item).where(newer.c.cycle_id == newest_id, stretch.holds(newer))
    return [
        (histories, histories.c.item.in_(renewed) & (histories.c.cycle_id < newest_id)),
        (histories, histories.c.cycle_id.in_(old_cycles)),
        (issued_forecasts, issued_forecasts.c.cycle_id.in_(old_cycles)),
    ]
