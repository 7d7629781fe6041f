"""What replanning one item gives. Quantities are in the item's units."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from planner.lotsizing.core.problem import Problem
from planner.lotsizing.core.result import CostSplit
from planner.lotsizing.single.result import Horizon
from planner.rolling.group_front import GroupFront

PLAN_ALERTS = (
    *("shortage", "order_misfit", "surplus_receipt", "over_limit", "expiry", "approximate"),
    "bottleneck",
)
"""The kinds of alert that follow from a plan, and so last as long as it does."""


@dataclass(frozen=True, slots=True)
class Alert:
    """Something that needs a person. `amount` is the money at stake, or 0 if it is unknown."""

    kind: str
    message: str
    amount: float = 0.0
    order_id: int | None = None
    facts: str | None = None
    """What it is about, if the message says more than that: see `alerts.facts`."""
    can_wait: bool = False
    """Whether it is too small or too far off to need a person now: see `alerts.urgency`."""


class PlanFigures(NamedTuple):
    """A plan in the few figures that the plant's totals and lists need. All `None` without one.

    Attributes:
        demand: The demand that it is made for, over the whole window.
        served: How much of that it is expected to serve on time.
        allows_for_error: Whether `served` allows for the forecast's measured error.
        first_proposed: The first period with a lot that is not committed.
    """

    demand: float | None = None
    served: float | None = None
    allows_for_error: bool | None = None
    first_proposed: date | None = None


NO_FIGURES = PlanFigures()


@dataclass(frozen=True, slots=True)
class NewOrder:
    """An order to commit."""

    item: str
    level: int
    period_start: date
    release_date: date
    due_date: date
    quantity: float
    reason: str


@dataclass(frozen=True, slots=True)
class Series:
    """A plan by period. At a chain's level, `demand` is its outflow and `production` its inflow."""

    cost: float
    demand: Sequence[float]
    production: Sequence[float]
    stock: Sequence[float]
    shortage: Sequence[float]
    name: str | None = None


@dataclass(frozen=True, slots=True)
class ScenarioCost:
    """What an alternative costs in one scenario, and how much more than the best plan for it."""

    scenario: str
    cost: float
    regret: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Alternative:
    """A Pareto plan. `price` is what moving to it costs for each unit of expenditure or stock
    that the move saves; for a cheaper plan, what it saves for each unit that it adds."""

    series: Series
    chosen: bool
    max_regret: float | None = None
    expenditure: float | None = None
    total_stock: float | None = None
    price: float | None = None
    weight_low: float | None = None
    weight_high: float | None = None
    scenarios: Sequence[ScenarioCost] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Buffering:
    """What a plan does about forecast error. The series are by period.

    Attributes:
        expected_demand: The demand that was planned for, after shrinking the forecast.
        error: The standard deviation of demand over the lead time and the period itself.
        buffer: The part of the projected stock that is there because of that error.
        fill_rate: The share of the plan's demand that is expected to be served on time.
        target: The fill rate that was aimed at, for an item without a shortage cost.
        sentence: What was changed and why, in words for a planner.
    """

    expected_demand: Sequence[float]
    error: Sequence[float]
    buffer: Sequence[float]
    fill_rate: float | None
    target: float | None
    sentence: str


@dataclass(slots=True, kw_only=True)
class ItemPlan:
    """An item's plan, with the exact problem that was solved."""

    problem: Problem
    status: str
    method: str
    series: Series
    cost_split: CostSplit
    gap: float | None
    epsilon: float | None
    note: str | None
    horizon_sentence: str
    horizon: Horizon | None = None
    regret_bound: float | None = None
    saving: float | None = None
    levels: Sequence[Series] = ()
    alternatives: Sequence[Alternative] = ()
    fingerprint: str = ""
    buffering: Buffering | None = None
    """`None` if the forecast is trusted: with `buffer = none`, no history or no error."""

    @property
    def inflows(self) -> list[Sequence[float]]:
        """What each level releases in each period, the factory first."""
        return [level.production for level in self.levels or [self.series]]


@dataclass(frozen=True, slots=True, kw_only=True)
class StockStatement:
    """How a level's stock at the start of the as-of date follows from its last count:

    count + received − shipped − sold − estimated + unserved − expired = stock

    `shipped` went to the next level. `sold` is from periods that actuals cover, and `estimated`
    from the others. `unserved` is the part of both that found no stock and is lost. A `stock` below
    0 is owed. `opening_stock` is what the plan starts from: whole steps, and never below 0.
    """

    level: int
    count_date: date | None
    count: float
    received: float
    shipped: float
    sold: float
    estimated: float
    unserved: float
    expired: float
    stock: float
    opening_stock: float


@dataclass(slots=True)
class ItemOutcome:
    """`plan` is `None` if the item failed, is unchanged, or has no forecast left."""

    item: str
    alerts: Sequence[Alert]
    plan: ItemPlan | None = None
    orders: Sequence[NewOrder] = ()
    unchanged: bool = False
    error: str | None = None
    memory: str | None = None
    """What the item's next cycle needs to know of this one, as JSON: see `netting.memory`."""
    overtaken: Sequence[int] = ()
    """The orders that were committed as proven, and that new data has overtaken."""
    position: Sequence[StockStatement] = ()
    """A statement for each level, unless the item failed."""
    issued: Sequence[float] = ()
    """The forecast to keep for this period, by lead, if none is kept yet."""
    figures: PlanFigures = NO_FIGURES
    """Those of its new plan, or of the one that it keeps because it is unchanged."""

    @classmethod
    def failed(cls, item: str, error: str) -> "ItemOutcome":
        """The item fails alone: its orders stand and its last plan is marked stale."""
        return cls(item, [Alert("failed", error)], error=error)


@dataclass(frozen=True, slots=True)
class ItemLoad:
    """What an item takes of a resource in each period, and the part of it that its orders take."""

    item: str
    load: Sequence[float]
    committed: Sequence[float]


@dataclass(frozen=True, slots=True, kw_only=True)
class ResourceLoad:
    """A resource under its group's plans. The series are by period of the window.

    Attributes:
        capacity: Within a block, what the earlier periods have left of it.
        allowed: The same with all overtime. `None` is no limit.
        overtime: The part of the load above capacity.
        price: An estimate of what one more unit would save. `None` where there is none.
        blocks: The number of periods in each block.
    """

    name: str
    unit: str | None
    capacity: Sequence[float]
    allowed: Sequence[float | None]
    load: Sequence[float]
    overtime: Sequence[float]
    price: Sequence[float | None]
    blocks: Sequence[int]
    users: Sequence[ItemLoad]


@dataclass(frozen=True, slots=True)
class GroupOutcome:
    """What replanning a group gives: an outcome for each of its items, in the group's order."""

    items: Sequence[ItemOutcome]
    resources: Sequence[ResourceLoad] = ()
    fronts: Sequence[GroupFront] = ()

    @classmethod
    def failed(cls, names: Sequence[str], error: str) -> "GroupOutcome":
        """The whole group fails, for a reason that cannot be laid on one of its items."""
        return cls([ItemOutcome.failed(name, error) for name in names])
