"""The rows of the result tables. A field has its column's name, and is stored by that name.

They are tuples because the drivers take tuples, and a cycle stores several for every item.
"""

from datetime import date
from typing import NamedTuple

STATEMENT_FIELDS = (
    "level",
    "count_date",
    "count",
    "received",
    "shipped",
    "sold",
    "estimated",
    "unserved",
    "expired",
    "stock",
    "opening_stock",
)
"""`cycle_items.position` has a JSON array of these for each level. Every item has one in every
cycle, and the names would take four times the room of the values."""


class CycleItemRow(NamedTuple):
    """Which plan an item has in a cycle. An unchanged or failed item keeps an earlier cycle's."""

    cycle_id: int
    item: str
    plan_cycle_id: int | None
    stale: bool
    first_planned: date | None
    memory: str | None
    position: str | None
    cost: float | None
    decision_periods: int | None
    stock_value: float | None = None
    sold: float | None = None
    forecast_error: float | None = None
    forecast_bias: float | None = None
    demand: float | None = None
    served: float | None = None
    allows_for_error: bool | None = None
    first_proposed: date | None = None
    inputs_digest: str | None = None


class LastEntry(NamedTuple):
    """What an item's row in the last cycle hands on to its next one."""

    plan_cycle_id: int | None
    cost: float | None
    decision_periods: int | None
    inputs_digest: str | None


class StagedOrderRow(NamedTuple):
    """After `cycle_id`, the fields of a `NewOrder`."""

    cycle_id: int
    item: str
    level: int
    period_start: date
    release_date: date
    due_date: date
    quantity: float
    reason: str


class LapsedProofRow(NamedTuple):
    cycle_id: int
    item: str
    order_id: int


class IssuedForecastRow(NamedTuple):
    cycle_id: int
    item: str
    period_start: date
    quantities: str


class HistoryRow(NamedTuple):
    cycle_id: int
    item: str
    period_start: date
    basis: str
    accuracy: str
    packed: bytes


class AlertRow(NamedTuple):
    cycle_id: int
    item: str
    number: int
    kind: str
    message: str
    amount: float
    order_id: int | None
    facts: str | None = None
    can_wait: bool = False


class PlanRow(NamedTuple):
    """A plan's costs and proof. `problem` is the JSON that was solved."""

    cycle_id: int
    item: str
    first_period: date
    model: str
    status: str
    method: str
    cost: float
    setup_cost: float
    unit_cost: float
    holding_cost: float
    shortage_cost: float
    gap: float | None
    epsilon: float | None
    saving: float | None
    regret_bound: float | None
    decision_periods: int | None
    forecast_periods: int | None
    assumes: str | None
    horizon_sentence: str
    note: str | None
    fingerprint: str
    problem: str
    fill_rate: float | None = None
    target_fill_rate: float | None = None
    expected_demand: str | None = None
    error: str | None = None
    buffer: str | None = None
    buffer_sentence: str | None = None


class SeriesRow(NamedTuple):
    """A plan by period, as JSON arrays.

    Alternative 0 is the plan itself, and level 0 is the item as a whole.
    """

    cycle_id: int
    item: str
    alternative: int
    level: int
    name: str | None
    cost: float
    demand: str
    production: str
    stock: str
    shortage: str


class AlternativeRow(NamedTuple):
    cycle_id: int
    item: str
    alternative: int
    chosen: bool
    cost: float
    max_regret: float | None
    expenditure: float | None
    total_stock: float | None
    price: float | None
    weight_low: float | None
    weight_high: float | None


class ScenarioCostRow(NamedTuple):
    cycle_id: int
    item: str
    alternative: int
    scenario: str
    cost: float
    regret: float


class ResourcePlanRow(NamedTuple):
    """A `ResourceLoad`, with its series as JSON arrays. `item` is the first of its group."""

    cycle_id: int
    item: str
    resource: str
    first_period: date
    unit: str | None
    capacity: str
    allowed: str
    load: str
    overtime: str
    price: str
    blocks: str
    utilisation: float | None = None


class ItemLoadRow(NamedTuple):
    cycle_id: int
    item: str
    resource: str
    load: str
    committed: str


class GroupAlternativeRow(NamedTuple):
    """A `GroupAlternative`. `item` is the first of its parts."""

    cycle_id: int
    item: str
    resource: str
    alternative: int
    chosen: bool
    measure: str
    unit: str | None
    item_count: int
    cost: float
    amount: float
    shortage: float
    price: float | None
    load: str


class GroupSeriesRow(NamedTuple):
    cycle_id: int
    item: str
    resource: str
    alternative: int
    production: str
    stock: str
    shortage: str
