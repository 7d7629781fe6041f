"""The inbox in which an ERP reports on orders."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select, type_coerce, update
from sqlalchemy.types import NullType

from planner.store.tables import order_reports


@dataclass(frozen=True, slots=True)
class Report:
    """A report as the ERP wrote it, not yet validated."""

    report_id: int
    order_id: Any
    action: Any
    quantity: Any
    date: Any
    reference: Any
    actor: Any


def pending_reports(connection: Connection) -> list[Report]:
    """The reports that have no outcome yet, oldest first."""
    columns: list[Any] = [type_coerce(order_reports.c[name], NullType()) for name in Report.__match_args__]
    waiting = select(*columns).where(order_reports.c.outcome.is_(None))
    return [Report(*row) for row in connection.execute(waiting.order_by(order_reports.c.report_id))]


def settle_report(connection: Connection, report_id: int, outcome: str, message: str) -> None:
    report = update(order_reports).where(order_reports.c.report_id == report_id)
    connection.execute(report.values(outcome=outcome, message=message))
