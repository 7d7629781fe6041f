"""Removing the kept forecasts and histories that no cycle will read again.

They outlast `retention_days`, since errors are measured over a much longer time.
"""

from datetime import date

from sqlalchemy import ColumnElement, Connection, Table, delete, exists, select

from planner.store.schema.tables import cycles, histories, issued_forecasts, plant


def has_spent_rows(connection: Connection, before: date) -> bool:
    """Whether `prune_histories` has anything to do."""
    return any(connection.scalar(select(exists().where(spent))) for _, spent in _spent(before))


def prune_histories(connection: Connection, before: date) -> None:
    """Drop the histories that the newest cycle has replaced, and all of cycles before that day."""
    for table, spent in _spent(before):
        connection.execute(delete(table).where(spent))


def _spent(before: date) -> list[tuple[Table, ColumnElement[bool]]]:
    old_cycles = select(cycles.c.cycle_id).where(cycles.c.as_of < before)
    newest = select(plant.c.current_cycle_id).scalar_subquery()
    newer = histories.alias()
    renewed = select(newer.c.item).where(newer.c.cycle_id == newest)
    return [
        (histories, histories.c.item.in_(renewed) & (histories.c.cycle_id < newest)),
        (histories, histories.c.cycle_id.in_(old_cycles)),
        (issued_forecasts, issued_forecasts.c.cycle_id.in_(old_cycles)),
    ]
