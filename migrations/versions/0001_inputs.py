"""The input tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "items",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("description", sa.Text()),
        sa.Column("model", sa.Text(), server_default=sa.text("'single'")),
        sa.Column("setup_cost", sa.Double(), server_default=sa.text("0")),
        sa.Column("unit_cost", sa.Double(), server_default=sa.text("0")),
        sa.Column("holding_cost", sa.Double(), server_default=sa.text("0")),
        sa.Column("lost_sale_cost", sa.Double()),
        sa.Column("backlog_cost", sa.Double()),
        sa.Column("capacity", sa.Double()),
        sa.Column("lead_time", sa.Integer(), server_default=sa.text("0")),
        sa.Column("min_lot", sa.Double(), server_default=sa.text("0")),
        sa.Column("lot_multiple", sa.Double()),
        sa.Column("safety_stock", sa.Double(), server_default=sa.text("0")),
        sa.Column("future_demand", sa.Text(), server_default=sa.text("'within_capacity'")),
        sa.Column("unit_step", sa.Double(), server_default=sa.text("1")),
        sa.Column("time_limit", sa.Double()),
        sa.Column("max_plans", sa.Integer()),
        sa.Column("choose", sa.Text()),
        sa.Column("plan_set", sa.Text()),
        sa.Column("expenditure_setup", sa.Double()),
        sa.Column("expenditure_unit", sa.Double()),
        sa.Column("expenditure_holding", sa.Double()),
        sa.Column("expenditure_limit", sa.Double()),
        sa.Column("block", sa.Text()),
        sa.Column("block_start", sa.Date()),
        sa.Column("stock_limit", sa.Double()),
        sa.Column("weight", sa.Double()),
        sa.PrimaryKeyConstraint("item"),
    )
    op.create_table(
        "forecasts",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("scenario", sa.Text(), server_default=sa.text("''"), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("item", "scenario", "date"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "stock",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("level", sa.Integer(), server_default=sa.text("1"), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("item", "level", "date"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "actuals",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("quantity", sa.Double(), nullable=False),
    )
    op.create_index("actuals_by_item", "actuals", ["item", "date"])
    op.create_table(
        "receipts",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("level", sa.Integer(), server_default=sa.text("1")),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
    )
    op.create_index("receipts_by_item", "receipts", ["item", "date"])
    op.create_table(
        "calendar",
        sa.Column("item", sa.Text(), server_default=sa.text("''")),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("capacity", sa.Double()),
        sa.Column("safety_stock", sa.Double()),
        sa.Column("setup_cost", sa.Double()),
        sa.Column("unit_cost", sa.Double()),
        sa.Column("holding_cost", sa.Double()),
        sa.Column("backlog_cost", sa.Double()),
    )
    op.create_index("calendar_by_item", "calendar", ["item", "date"])
    op.create_table(
        "discounts",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("cost", sa.Text(), server_default=sa.text("'unit_cost'"), nullable=False),
        sa.Column("scenario", sa.Text(), server_default=sa.text("''"), nullable=False),
        sa.Column("level", sa.Integer(), server_default=sa.text("1"), nullable=False),
        sa.Column("above", sa.Double(), nullable=False),
        sa.Column("factor", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("item", "cost", "scenario", "level", "above"),
    )
    op.create_table(
        "scenarios",
        sa.Column("item", sa.Text(), server_default=sa.text("''"), nullable=False),
        sa.Column("scenario", sa.Text(), nullable=False),
        sa.Column("probability", sa.Double()),
        sa.Column("setup_cost", sa.Double()),
        sa.Column("unit_cost", sa.Double()),
        sa.Column("holding_cost", sa.Double()),
        sa.Column("lost_sale_cost", sa.Double()),
        sa.Column("backlog_cost", sa.Double()),
        sa.PrimaryKeyConstraint("item", "scenario"),
    )
    op.create_table(
        "levels",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("level", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("setup_cost", sa.Double()),
        sa.Column("unit_cost", sa.Double()),
        sa.Column("holding_cost", sa.Double()),
        sa.Column("lead_time", sa.Integer()),
        sa.PrimaryKeyConstraint("item", "level"),
    )
