"""What a running cycle has stored for its publication. They are emptied when it has ended."""

from typing import Any

from sqlalchemy import BigInteger, Column, Date, Double, Integer, Table, Text

from planner.store.schema.input_tables import metadata


def _keys(**kinds: Any) -> list[Column[Any]]:
    return [
        Column(name, kind, primary_key=True, autoincrement=False) for name, kind in kinds.items()
    ]


# The orders that the cycle will commit. They get their ids then.
staged_orders = Table(
    "staged_orders",
    metadata,
    *_keys(cycle_id=Integer, item=Text, period_start=Date, level=Integer),
    Column("release_date", Date, nullable=False),
    Column("due_date", Date, nullable=False),
    Column("quantity", Double, nullable=False),
    Column("reason", Text, nullable=False),
    sqlite_with_rowid=False,
)

# The earlier orders whose proof the cycle's data has overtaken.
lapsed_proofs = Table(
    "lapsed_proofs",
    metadata,
    *_keys(cycle_id=Integer, item=Text, order_id=BigInteger),
    sqlite_with_rowid=False,
)

# One row for each ticket that was used or cancelled: see `store.results.tickets`.
tickets = Table(
    "tickets",
    metadata,
    *_keys(cycle_id=Integer, ticket=Integer),
    Column("delivery", Text),  # What was stored under it, as JSON. NULL if it was cancelled.
)
