"""Indexes with which one group of items can be read without a pass over the whole plant."""

from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_index("actuals_by_dates", "actuals", ["date", "end_date"])
    op.create_index("uses_by_resource", "uses", ["resource"])
