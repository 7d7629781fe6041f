"""The inbox in which an ERP reports on orders."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Text, cast, select, type_coerce, update
from sqlalchemy.types import NullType

from planner.store.schema.tables import order_reports


@dataclass(frozen=True, slots=True)
class OrderReport:
    """A report as the ERP wrote it, not yet validated."""

    report_id: int
    order_id: Any
    action: Any
    quantity: Any
    date: Any
    reference: Any
    actor: Any
    reported_at: Any


def pending_reports(connection: Connection) -> list[OrderReport]:
    """The reports that have no outcome yet, oldest first."""
    # Times are read as text, since Python has none for PostgreSQL's 'infinity'.
    columns: list[Any] = [
        cast(column, Text)
        if column.name in ("date", "reported_at")
        else type_coerce(column, NullType())
        for column in order_reports.c[OrderReport.__match_args__]
    ]
    waiting = select(*columns).where(order_reports.c.outcome.is_(None))
    return [
        OrderReport(*row) for row in connection.execute(waiting.order_by(order_reports.c.report_id))
    ]


def settle_report(connection: Connection, report_id: int, outcome: str, message: str) -> None:
    report = update(order_reports).where(order_reports.c.report_id == report_id)
    connection.execute(report.values(outcome=outcome, message=message))
