"""Moving stored plans and alerts, and what the next cycle is to remember, to another name."""

from collections.abc import Collection

from sqlalchemy import ColumnElement, Connection, FromClause, delete, func, select, update

from planner.store.cycles.lifecycle import recount_results
from planner.store.schema.tables import (
    CYCLE_RESULTS,
    RESULT_TABLES,
    alerts,
    cycle_items,
    cycles,
    histories,
    issued_forecasts,
    orders,
    plant,
)


def move_results(connection: Connection, old: str, new: str, mended: Collection[str]) -> None:
    """Move the results, after the orders. Current alerts of the kinds `mended` are dropped.

    If the current cycle has planned the new name, that plan stays current, and the old name's
    earlier plans stay under the old name until they are pruned.
    """
    cycle_id = connection.scalar(select(plant.c.current_cycle_id))
    if cycle_id is None:
        return
    is_current = alerts.c.cycle_id == cycle_id
    # The new name's alerts may be about other stray names, which are not mended.
    names_old = alerts.c.message.contains(f'"{old}"', autoescape=True)
    is_about_old = (alerts.c.item == old) | ((alerts.c.item == new) & names_old)
    is_mended = is_about_old & alerts.c.kind.in_(mended)
    connection.execute(delete(alerts).where(is_current, is_mended))
    planned = select(cycle_items.c.item).where(
        cycle_items.c.cycle_id == cycle_id, cycle_items.c.item == new
    )
    if connection.scalar(planned) is not None:
        _merge_into_planned(connection, cycle_id, old, new)
        _merge_histories(connection, old, new)
    else:
        for table in RESULT_TABLES:
            # What a former item of that name has left is not this item's history.
            connection.execute(delete(table).where(_rows_of(table, new)))
            connection.execute(update(table).where(_rows_of(table, old)).values(item=new))
    recount_results(connection, cycle_id)


def _merge_into_planned(connection: Connection, cycle_id: int, old: str, new: str) -> None:
    in_cycle = cycle_items.c.cycle_id == cycle_id
    both = select(cycle_items).where(in_cycle, cycle_items.c.item.in_([old, new]))
    rows = sorted(connection.execute(both), key=lambda row: row.item != new)
    # Without a count, stock rolls forward from this day. It must take in the old name's orders.
    first_order = select(func.min(orders.c.period_start)).where(orders.c.item == new)
    first_days = [connection.scalar(first_order), *(row.first_planned for row in rows)]
    merged = {
        "first_planned": min(filter(None, first_days), default=None),
        "memory": next((row.memory for row in rows if row.memory), None),
        "inputs_digest": None,  # The next cycle has this to take in, even on the same day.
    }
    connection.execute(
        update(cycle_items).where(in_cycle, cycle_items.c.item == new).values(merged)
    )
    for table in CYCLE_RESULTS:
        connection.execute(delete(table).where(table.c.cycle_id == cycle_id, table.c.item == old))


def _merge_histories(connection: Connection, old: str, new: str) -> None:
    """The old name's history is the longer one. The new name's forecasts are the later ones."""
    rival = issued_forecasts.alias()
    taken = select(rival.c.period_start).where(_rows_of(rival, new))
    is_rivalled = issued_forecasts.c.period_start.in_(taken)
    connection.execute(delete(issued_forecasts).where(_rows_of(issued_forecasts, old), is_rivalled))
    if connection.scalar(select(histories.c.item).where(histories.c.item == old).limit(1)):
        connection.execute(delete(histories).where(histories.c.item == new))
    for table in (issued_forecasts, histories):
        connection.execute(update(table).where(_rows_of(table, old)).values(item=new))
    connection.execute(update(histories).where(histories.c.item == new).values(basis="merged"))


def _rows_of(table: FromClause, item: str) -> ColumnElement[bool]:
    """The key begins with the cycle. Naming every cycle lets the database use it."""
    return table.c.cycle_id.in_(select(cycles.c.cycle_id)) & (table.c.item == item)
