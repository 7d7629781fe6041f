"""Applying what an ERP has reported by SQL."""

import logging
from datetime import UTC, date, datetime

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.rolling.inputs.values import BadData, day, is_empty, number, whole_number
from planner.service.operator.orders import OrderRequest, apply_request
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.orders.erp_inbox import OrderReport, pending_reports, settle_report

log = logging.getLogger("planner")


def apply_waiting_reports(database: Database, settings: Settings) -> list[str]:
    """Apply the inbox, taking the write lock only if something waits in it."""
    with database.read() as connection:
        if not pending_reports(connection):
            return []
    with database.write_alone() as connection:
        return apply_reports(connection, settings)


def apply_reports(connection: Connection, settings: Settings) -> list[str]:
    """Apply or refuse each waiting report, in order, and say what became of each."""
    said = []
    for report in pending_reports(connection):
        try:
            outcome = "applied"
            message = apply_request(connection, settings, _request(report, settings)).message
        except (BadData, BadInput) as error:
            outcome = "refused"
            message = str(error)
            event = {"event": "report.refused"}
            log.warning("Report %s is refused. %s", report.report_id, message, extra=event)
        settle_report(connection, report.report_id, outcome, message)
        said.append(f"Report {report.report_id} {outcome}. {message}")
    return said


def _request(report: OrderReport, settings: Settings) -> OrderRequest:
    return OrderRequest(
        order_id=whole_number(report.order_id, "order_id", 1, 10**15),
        action=str(report.action).strip().lower(),
        actor=str(report.actor or "erp"),
        quantity=None if is_empty(report.quantity) else number(report.quantity, "quantity"),
        day=None if is_empty(report.date) else day(report.date, "date"),
        token=None if is_empty(report.reference) else str(report.reference),
        asked_on=_day_written(report, settings),
    )


def _day_written(report: OrderReport, settings: Settings) -> date | None:
    try:
        moment = datetime.fromisoformat(str(report.reported_at))
    except ValueError:
        return None
    return settings.today(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
