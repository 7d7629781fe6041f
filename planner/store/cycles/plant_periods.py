"""The periods that a database plans in. Its first finished cycle fixes them.

Orders and holds are stored by their period's first day, and a unique index on that day keeps a
period from a second order. A cycle with other periods would not find them, and order again.
"""

from datetime import timedelta

from sqlalchemy import ColumnElement, Connection, Table, func, select, update

from planner.errors import BadInput
from planner.rolling.periods import WEEKDAYS, Periods
from planner.store.schema.editing_tables import overrides
from planner.store.schema.tables import (
    cycle_items,
    held_periods,
    histories,
    issued_forecasts,
    orders,
    plans,
    plant,
)


def stored_periods(connection: Connection) -> Periods:
    """The periods of the database's cycles. Before the first, they are the default ones."""
    return _find_periods(connection) or Periods("week")


def store_periods(connection: Connection, periods: Periods) -> None:
    week_start = WEEKDAYS[periods.week_start]
    connection.execute(update(plant).values(period=periods.kind, week_start=week_start))


def check_periods(connection: Connection, periods: Periods) -> None:
    """Refuse settings whose periods are not the database's."""
    stored = _find_periods(connection)
    if stored is None:
        return
    if stored.kind != periods.kind:
        raise BadInput(
            f'period: "{periods.kind}" differs from "{stored.kind}", which this database\'s costs '
            f'and orders are in. Set period to "{stored.kind}", or use a new database.'
        )
    if stored.kind == "week" and stored.week_start != periods.week_start:
        asked = WEEKDAYS[periods.week_start]
        kept = WEEKDAYS[stored.week_start]
        raise BadInput(
            f'week_start: "{asked}" differs from "{kept}", on which this database\'s weeks start. '
            f'Set week_start to "{kept}", or move the weeks with `planner db move-weeks`.'
        )


def shift_periods(connection: Connection, shift: timedelta) -> None:
    """Move the first day of every stored period by less than a week.

    No row can land on another's day, since those are whole weeks away. So the unique indexes hold
    in whatever order the database updates the rows.
    """
    period_starts: dict[Table, str] = {
        orders: "period_start",
        held_periods: "period_start",
        cycle_items: "first_planned",
        plans: "first_period",
        issued_forecasts: "period_start",
        histories: "period_start",
        overrides: "period_start",
    }
    for table, name in (*period_starts.items(), (overrides, "period_end")):
        moved: ColumnElement[object]
        if connection.dialect.name == "sqlite":
            moved = func.date(table.c[name], f"{shift.days} days")
        else:
            moved = table.c[name] + shift.days
        connection.execute(update(table).values({name: moved}))


def _find_periods(connection: Connection) -> Periods | None:
    row = connection.execute(select(plant.c.period, plant.c.week_start)).one()
    return Periods(row.period, WEEKDAYS.index(row.week_start)) if row.period else None
