"""What people's edits leave beside the input tables. No import or feed writes these."""

from sqlalchemy import BigInteger, Column, Date, Double, ForeignKey, Index, Integer, Table, Text

from planner.store.schema.tables import changes

# A person's quantity for one period, which replaces the forecast. The period's last day is kept so
# that a week's quantity cannot be taken for a month's, if `period` changes before the first cycle.
overrides = Table(
    "overrides",
    changes.metadata,
    Column("item", Text, primary_key=True),
    Column("period_start", Date, primary_key=True),
    Column("period_end", Date, nullable=False),
    Column("quantity", Double, nullable=False),
    Column("note", Text),
    Column("change_id", BigInteger, ForeignKey(changes.c.change_id), nullable=False),
    Index("overrides_by_period", "period_start", "item"),
)

# One row for each entry of the log that changed an input. That entry has the item and the person.
edits = Table(
    "edits",
    changes.metadata,
    Column(
        "change_id",
        BigInteger,
        ForeignKey(changes.c.change_id),
        primary_key=True,
        autoincrement=False,
    ),
    # The cycle that was current then, or 0. Every later one has planned with the edit.
    Column("after_cycle_id", Integer, nullable=False),
    Column("table_name", Text, nullable=False),
    Column("resource", Text),
    Column("old_values", Text),  # A JSON object by column. NULL for a row that was added.
    Column("new_values", Text),  # NULL for a row that was removed.
    Column("request", Text, nullable=False),  # A digest, which tells a repeat from a reused token.
    Index("edits_by_cycle", "after_cycle_id", "change_id"),
    Index("edits_by_resource", "resource", "change_id"),
)
