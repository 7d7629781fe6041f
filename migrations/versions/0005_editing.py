"""Overridden forecasts, and the old and new values of each edit."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "overrides",
        sa.Column("item", sa.Text(), primary_key=True),
        sa.Column("period_start", sa.Date(), primary_key=True),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("note", sa.Text()),
        sa.Column("change_id", sa.BigInteger(), sa.ForeignKey("changes.change_id"), nullable=False),
    )
    op.create_index("overrides_by_period", "overrides", ["period_start", "item"])
    op.create_table(
        "edits",
        sa.Column(
            "change_id",
            sa.BigInteger(),
            sa.ForeignKey("changes.change_id"),
            primary_key=True,
            autoincrement=False,
        ),
        sa.Column("after_cycle_id", sa.Integer(), nullable=False),
        sa.Column("table_name", sa.Text(), nullable=False),
        sa.Column("resource", sa.Text()),
        sa.Column("old_values", sa.Text()),
        sa.Column("new_values", sa.Text()),
        sa.Column("request", sa.Text(), nullable=False),
    )
    op.create_index("edits_by_cycle", "edits", ["after_cycle_id", "change_id"])
    op.create_index("edits_by_resource", "edits", ["resource", "change_id"])
    op.execute("""
        CREATE VIEW forecast_overrides AS
        SELECT o.item, o.period_start, o.period_end, o.quantity, o.note, c.actor, c.changed_at
        FROM overrides o JOIN changes c ON c.change_id = o.change_id""")
    op.execute("""
        CREATE VIEW input_edits AS
        SELECT c.change_id, c.changed_at, c.actor, e.table_name, c.item, e.resource,
            e.old_values, e.new_values, c.note
        FROM edits e JOIN changes c ON c.change_id = e.change_id""")
