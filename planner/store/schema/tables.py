"""The tables that the service writes. Other systems read them through the views."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    ColumnElement,
    Date,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Identity,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    TypeDecorator,
    false,
    func,
    select,
    text,
)

from planner.store.schema.group_tables import group_alternative_series, group_alternatives
from planner.store.schema.input_tables import metadata


class UtcTime(TypeDecorator[datetime]):
    """An instant. SQLite drops offsets, so every time is stored in UTC."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def _key(name: str, kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def _unique_where(name: str, condition: str, *columns: str) -> Index:
    where = text(condition)
    return Index(name, *columns, unique=True, sqlite_where=where, postgresql_where=where)


# One row. Whoever changes orders or cycles locks it first, so ids appear in the order of commits.
plant = Table(
    "plant",
    metadata,
    _key("id"),
    Column("period", Text),
    Column("current_cycle_id", Integer),
    Column("served_since", UtcTime),
    Column("week_start", Text),
    *_optional(Text, "error_model", "error_model_basis"),
    CheckConstraint("id = 1", name="one_plant"),
)

cycles = Table(
    "cycles",
    metadata,
    _key("cycle_id"),
    *_required(Date, "as_of"),
    *_required(Text, "status", "started_by"),  # Status: running, finished or failed.
    Column("slot", UtcTime),  # The scheduled time that this cycle serves, if any.
    *_required(UtcTime, "started_at", "heartbeat_at"),
    Column("finished_at", UtcTime),
    *_optional(Integer, "items", "items_done", "items_failed", "items_unchanged"),
    *_optional(Integer, "orders_committed", "alerts"),
    Column("error", Text),
    Column("pruned", Boolean, nullable=False, server_default=false()),
    _unique_where("one_running_cycle", "status = 'running'", "status"),
    _unique_where("one_cycle_a_slot", "status <> 'failed'", "slot"),
)

# Which plan each item had in each cycle. An unchanged or failed item points to an earlier cycle's.
cycle_items = Table(
    "cycle_items",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    Column("plan_cycle_id", Integer),
    *_required(Boolean, "stale"),
    Column("first_planned", Date),
    # Copies from the plan, so that a list can be sorted without a look at every plan.
    Column("cost", Double),
    Column("decision_periods", Integer),
    Column("memory", Text),  # What the next cycle must know and no input table keeps, as JSON.
    Column("position", Text),  # How its stock follows from its count: see `STATEMENT_FIELDS`.
    # What it adds to the plant's totals: see `rolling.figures`. NULL leaves it out of one.
    *_optional(Double, "stock_value", "sold", "forecast_error", "forecast_bias"),
    *_optional(Double, "demand", "served"),
    Column("allows_for_error", Boolean),
    Column("first_proposed", Date),
    Column("inputs_digest", Text),  # What its group was planned from: `rolling.inputs.digest`.
    sqlite_with_rowid=False,
)

plans = Table(
    "plans",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    *_required(Date, "first_period"),
    *_required(Text, "model", "status", "method"),
    *_required(Double, "cost", "setup_cost", "unit_cost", "holding_cost", "shortage_cost"),
    *_optional(Double, "gap", "epsilon", "saving", "regret_bound"),
    *_optional(Integer, "decision_periods", "forecast_periods"),
    *_optional(Text, "assumes", "horizon_sentence", "note"),
    *_required(Text, "fingerprint", "problem"),
    # All NULL if the plan trusts its forecast. The three series are JSON arrays by period.
    *_optional(Double, "fill_rate", "target_fill_rate"),
    *_optional(Text, "expected_demand", "error", "buffer", "buffer_sentence"),
)

# Each series is a JSON array with one value a period. Alternative 0 is the plan itself, and level 0
# is the item as a whole.
plan_series = Table(
    "plan_series",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    _key("alternative"),
    _key("level"),
    Column("name", Text),
    *_required(Double, "cost"),
    *_required(Text, "demand", "production", "stock", "shortage"),
)

alternatives = Table(
    "alternatives",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    _key("alternative"),
    *_required(Boolean, "chosen"),
    *_required(Double, "cost"),
    *_optional(Double, "max_regret", "expenditure", "total_stock", "price"),
    *_optional(Double, "weight_low", "weight_high"),
)

alternative_scenarios = Table(
    "alternative_scenarios",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    _key("alternative"),
    _key("scenario", Text),
    *_required(Double, "cost", "regret"),
)

alerts = Table(
    "alerts",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    _key("number"),
    *_required(Text, "kind", "message"),
    *_required(Double, "amount"),
    Column("order_id", BigInteger),
    Column("facts", Text),  # NULL: the message says nothing else.
    Column("can_wait", Boolean, nullable=False, server_default=false()),
    Index("alerts_by_amount", "cycle_id", "amount"),
)

# The forecast as the period's first cycle found it: a JSON array by lead.
issued_forecasts = Table(
    "issued_forecasts",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    *_required(Date, "period_start"),
    *_required(Text, "quantities"),
    sqlite_with_rowid=False,
)

# What an item forecast and sold before that period. `accuracy` is a JSON array of `LeadAccuracy`.
histories = Table(
    "histories",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    *_required(Date, "period_start"),
    *_required(Text, "basis", "accuracy"),
    *_required(LargeBinary, "packed"),
    Index("histories_by_item", "item", "cycle_id"),
)

# Each series is a JSON array with one value a period. `item` is the first of the resource's group,
# so that the row is stored and taken back with that group's other rows.
resource_plans = Table(
    "resource_plans",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    _key("resource", Text),
    *_required(Date, "first_period"),
    Column("unit", Text),
    *_required(Text, "capacity", "allowed", "load", "overtime", "price", "blocks"),
    Column("utilisation", Double),
)

# What each item takes of each resource that it uses, as a JSON array.
item_loads = Table(
    "item_loads",
    metadata,
    _key("cycle_id"),
    _key("item", Text),
    _key("resource", Text),
    *_required(Text, "load", "committed"),
)

CYCLE_RESULTS = (cycle_items, alerts, resource_plans, item_loads)
"""The rows that every cycle writes anew."""
PLAN_RESULTS = (
    *(plans, plan_series, alternatives, alternative_scenarios),
    *(group_alternatives, group_alternative_series),
)
"""The rows of a plan, which later cycles show for as long as its item is unchanged or failing."""
HISTORY_RESULTS = (issued_forecasts, histories)
"""The rows that errors are measured from. They count once their cycle has finished."""
RESULT_TABLES = (*CYCLE_RESULTS, *PLAN_RESULTS, *HISTORY_RESULTS)


def shown_in_cycle(table: Table) -> ColumnElement[bool]:
    """Joins a row of `cycle_items` to its plan's rows in one of the `PLAN_RESULTS`."""
    return (table.c.cycle_id == cycle_items.c.plan_cycle_id) & (table.c.item == cycle_items.c.item)


def is_newest_history() -> ColumnElement[bool]:
    """Keeps the row of `histories` that is in force for its item."""
    other = histories.alias()
    finished = (cycles.c.cycle_id == other.c.cycle_id) & (cycles.c.status == "finished")
    newest = select(func.max(other.c.cycle_id)).join(cycles, finished)
    return histories.c.cycle_id == newest.where(other.c.item == histories.c.item).scalar_subquery()


orders = Table(
    "orders",
    metadata,
    _key("order_id", BigInteger),
    *_required(Text, "item"),
    *_required(Integer, "level"),
    *_required(Date, "period_start", "release_date", "due_date"),
    *_required(Double, "quantity"),
    *_required(Text, "status", "reason"),
    Column("cycle_id", Integer, ForeignKey("cycles.cycle_id"), nullable=False),
    Column("received_quantity", Double),  # NULL until a receipt is recorded, even one of 0.
    Column("received_date", Date),
    # It was cancelled, and someone has freed its period for a new order.
    Column("reopened", Boolean, nullable=False, server_default=false()),
    Column("overtaken_on", Date),  # The day on which new data ended the order's proof.
    # A renaming brought it together with another order of its period. That one holds the period.
    Column("merged", Boolean, nullable=False, server_default=false()),
    CheckConstraint("quantity > 0", name="order_has_quantity"),
    CheckConstraint("status IN ('open', 'received', 'closed', 'cancelled')", name="order_status"),
    CheckConstraint("status = 'cancelled' OR NOT reopened", name="only_cancelled_reopens"),
    _unique_where(
        "one_order_a_period", "NOT reopened AND NOT merged", "item", "level", "period_start"
    ),
    Index("orders_by_item", "item", "due_date"),
)
# In the lists' order, so that a page neither sorts nor reads all of a period's orders.
Index("orders_by_release", orders.c.release_date.desc(), orders.c.order_id, orders.c.status)

order_receipts = Table(
    "order_receipts",
    metadata,
    Column("order_id", BigInteger, ForeignKey("orders.order_id"), nullable=False),
    *_required(Date, "date"),
    *_required(Double, "quantity"),
    Index("order_receipts_by_order", "order_id"),
)

# Periods that a person has decided to leave without an order.
held_periods = Table(
    "held_periods", metadata, _key("item", Text), _key("level"), _key("period_start", Date)
)

# The log of every commit and of everything that people and the ERP did. Never pruned.
changes = Table(
    "changes",
    metadata,
    _key("change_id", BigInteger),
    *_required(UtcTime, "changed_at"),
    *_required(Text, "actor", "action"),
    *_optional(Text, "item", "note"),
    Column("order_id", BigInteger, ForeignKey("orders.order_id")),
    # The order after the change.
    *_optional(Double, "quantity", "received_quantity"),
    Column("due_date", Date),
    Column("status", Text),
    Column("token", Text),  # Names a request, so that sending it twice acts once.
    Column("previous_item", Text),  # The item's name before a renaming.
    _unique_where("one_change_a_token", "token IS NOT NULL", "token"),
    Index("changes_by_item", "item", "change_id"),
    Index("changes_by_order", "order_id"),  # Or withdrawing an unpublished order reads the log.
)

# The inbox where an ERP reports on orders by SQL. The service fills in the outcome.
order_reports = Table(
    "order_reports",
    metadata,
    # SQLite numbers only a key of the type INTEGER, which has 64 bits there.
    Column("report_id", BigInteger().with_variant(Integer, "sqlite"), Identity(), primary_key=True),
    *_required(BigInteger, "order_id"),
    *_required(Text, "action"),
    Column("quantity", Double),
    Column("date", Date),
    Column("reference", Text, unique=True),
    Column("actor", Text, server_default=text("'erp'")),
    Column("reported_at", UtcTime, server_default=text("CURRENT_TIMESTAMP")),
    Column("outcome", Text),  # NULL until it is applied or refused.
    Column("message", Text),
    Index("order_reports_by_outcome", "outcome"),
)

# How a file with these headers was last read, so that the next one needs no options.
import_layouts = Table(
    "import_layouts",
    metadata,
    _key("table_name", Text),
    _key("fingerprint", Text),
    *_required(Text, "headers", "options"),
    *_required(UtcTime, "saved_at"),
)
