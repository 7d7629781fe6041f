"""Removing the kept forecasts and histories that no cycle will read again.

They outlast `retention_days`, since errors are measured over a much longer time.
"""

from datetime import date

from sqlalchemy import Connection, delete, select

from planner.store.results.retention import cycles_with_rows
from planner.store.results.stretches import Stretch
from planner.store.schema.tables import HISTORY_RESULTS, cycles, histories


def has_spent_rows(connection: Connection, newest_id: int, before: date) -> bool:
    """Whether `prune_histories` may have anything to do."""
    with_histories = cycles_with_rows(connection, cycles.c.cycle_id <= newest_id, [histories])
    return newest_id in with_histories[1:] or bool(_too_old(connection, before))


def prune_histories(connection: Connection, newest_id: int, stretch: Stretch, before: date) -> None:
    """Drop the histories that the newest cycle has replaced, and all of cycles before that day."""
    newer = histories.alias()
    # One look-up for each row, and no join: see `retention.prune`.
    its_row = (newer.c.cycle_id == newest_id, newer.c.item == histories.c.item)
    is_replaced = histories.c.cycle_id < select(newer.c.cycle_id).where(*its_row).scalar_subquery()
    connection.execute(delete(histories).where(is_replaced, stretch.holds(histories)))
    if too_old := _too_old(connection, before):
        for table in HISTORY_RESULTS:
            is_old = table.c.cycle_id.in_(too_old)
            connection.execute(delete(table).where(is_old, stretch.holds(table)))


def _too_old(connection: Connection, before: date) -> list[int]:
    return cycles_with_rows(connection, cycles.c.as_of < before, HISTORY_RESULTS)
