"""The inbox in which an ERP reports on orders."""

from dataclasses import dataclass, fields

from sqlalchemy import Connection, Text, cast, select, type_coerce, update
from sqlalchemy.types import NullType

from planner.store.records import read_all
from planner.store.schema.tables import order_reports

_READ_AS_TEXT = ("date", "reported_at")
"""Python has no date or time for PostgreSQL's 'infinity'."""


@dataclass(frozen=True, slots=True)
class OrderReport:
    """A report as the ERP wrote it. SQLite takes any value in any column, so none is typed yet."""

    report_id: int
    order_id: object
    action: object
    quantity: object
    date: object
    reference: object
    actor: object
    reported_at: object


def pending_reports(connection: Connection) -> list[OrderReport]:
    """The reports that have no outcome yet, oldest first."""
    columns = []
    for field in fields(OrderReport):
        column = order_reports.c[field.name]
        raw = cast(column, Text) if field.name in _READ_AS_TEXT else type_coerce(column, NullType())
        columns.append(raw.label(field.name))
    waiting = select(*columns).where(order_reports.c.outcome.is_(None))
    return read_all(connection, waiting.order_by(order_reports.c.report_id), OrderReport)


def settle_report(connection: Connection, report_id: int, outcome: str, message: str) -> None:
    """Record the `outcome`, which is applied or refused."""
    report = update(order_reports).where(order_reports.c.report_id == report_id)
    connection.execute(report.values(outcome=outcome, message=message))
