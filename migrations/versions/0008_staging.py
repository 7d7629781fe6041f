"""What a cycle's workers store before it publishes, and what tells that an item is as it was."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("cycle_items", sa.Column("inputs_digest", sa.Text()))
    op.create_index("changes_by_order", "changes", ["order_id"])
    op.create_table(
        "staged_orders",
        sa.Column("cycle_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("item", sa.Text(), primary_key=True),
        sa.Column("period_start", sa.Date(), primary_key=True),
        sa.Column("level", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("release_date", sa.Date(), nullable=False),
        sa.Column("due_date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "lapsed_proofs",
        sa.Column("cycle_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("item", sa.Text(), primary_key=True),
        sa.Column("order_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tickets",
        sa.Column("cycle_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("ticket", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("delivery", sa.Text()),
    )
