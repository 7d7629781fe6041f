"""The tables behind the overview: each cycle's totals, backtests, and snoozed alerts."""

from sqlalchemy import BigInteger, Column, Date, Double, Index, Integer, Table, Text

from planner.store.schema.input_tables import metadata
from planner.store.schema.tables import UtcTime, _key, _optional, _required

# The sums of a cycle's rows in `cycle_items`, and how many items each of them covers.
plant_totals = Table(
    "plant_totals",
    metadata,
    _key("cycle_id"),
    *_required(Date, "as_of", "period_start"),
    *_required(Integer, "items", "failed_items", "valued_items", "planned_items"),
    *_required(Integer, "measured_items", "compared_items", "resources"),
    *_optional(Double, "stock_value", "sold", "forecast_error", "forecast_bias"),
    *_optional(Double, "demand", "served", "mean_load", "peak_load"),
    Column("peak_resource", Text),
    Index("plant_totals_by_period", "period_start", "cycle_id"),
)

# An alert of this item and kind is snoozed while it has these facts. The id is its log entry's.
snoozes = Table(
    "snoozes",
    metadata,
    _key("snooze_id", BigInteger),
    *_required(Text, "item", "kind", "facts", "message", "actor"),
    *_required(UtcTime, "snoozed_at"),
    Column("note", Text),
    Index("snoozes_by_item", "item"),
)

# The backtests that were started from a page. The id is the log entry's, and `result` is JSON.
backtests = Table(
    "backtests",
    metadata,
    _key("backtest_id", BigInteger),
    *_required(Text, "status", "started_by", "forecast"),  # Status: running, finished or failed.
    *_required(UtcTime, "started_at", "heartbeat_at"),
    Column("finished_at", UtcTime),
    *_required(Date, "first_day", "last_day"),
    *_optional(Text, "result", "error"),
)
