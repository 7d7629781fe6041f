"""The plant's totals, stored backtests, snoozed alerts, and the name of an expenditure's unit."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("items", sa.Column("expenditure_label", sa.Text()))
    _add_totals()
    _add_snoozes()
    _add_backtests()


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _add_totals() -> None:
    sums = ("stock_value", "sold", "forecast_error", "forecast_bias", "demand", "served")
    for column in _optional(sa.Double(), *sums):
        op.add_column("cycle_items", column)
    op.add_column("cycle_items", sa.Column("allows_for_error", sa.Boolean()))
    op.add_column("cycle_items", sa.Column("first_proposed", sa.Date()))
    op.add_column("resource_plans", sa.Column("utilisation", sa.Double()))
    op.create_table(
        "plant_totals",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, primary_key=True),
        *_required(sa.Date(), "as_of", "period_start"),
        *_required(sa.Integer(), "items", "failed_items", "valued_items", "planned_items"),
        *_required(sa.Integer(), "measured_items", "compared_items", "resources"),
        *_optional(sa.Double(), *sums, "mean_load", "peak_load"),
        sa.Column("peak_resource", sa.Text()),
    )
    op.create_index("plant_totals_by_period", "plant_totals", ["period_start", "cycle_id"])


def _add_snoozes() -> None:
    op.add_column("alerts", sa.Column("facts", sa.Text()))
    op.add_column(
        "alerts", sa.Column("can_wait", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.create_table(
        "snoozes",
        sa.Column("snooze_id", sa.BigInteger(), autoincrement=False, primary_key=True),
        *_required(sa.Text(), "item", "kind", "facts", "message", "actor"),
        sa.Column("snoozed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("note", sa.Text()),
    )
    op.create_index("snoozes_by_item", "snoozes", ["item"])


def _add_backtests() -> None:
    op.create_table(
        "backtests",
        sa.Column("backtest_id", sa.BigInteger(), autoincrement=False, primary_key=True),
        *_required(sa.Text(), "status", "started_by", "forecast"),
        *_required(sa.DateTime(timezone=True), "started_at", "heartbeat_at"),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        *_required(sa.Date(), "first_day", "last_day"),
        *_optional(sa.Text(), "result", "error"),
    )
