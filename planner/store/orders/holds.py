"""Periods that a person has decided to leave without an order."""

from dataclasses import asdict, dataclass
from datetime import date

from sqlalchemy import Connection, delete, insert

from planner.store.records import read_all, select_fields
from planner.store.schema.tables import held_periods


@dataclass(frozen=True, slots=True)
class Hold:
    """A period that stays without an order until someone reopens it."""

    item: str
    level: int
    period_start: date


def add_hold(connection: Connection, hold: Hold) -> None:
    """Hold the period, whether or not it is held already."""
    remove_hold(connection, hold)
    connection.execute(insert(held_periods).values(asdict(hold)))


def remove_hold(connection: Connection, hold: Hold) -> bool:
    """Drop the hold, and say whether there was one."""
    return bool(connection.execute(delete(held_periods).filter_by(**asdict(hold))).rowcount)


def holds_of(connection: Connection, item: str) -> list[Hold]:
    return read_all(connection, select_fields(held_periods, Hold, item=item), Hold)
