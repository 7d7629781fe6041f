"""What the plant model returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import QUANTITY, CostSplit, Plan, Result


@dataclass(frozen=True, slots=True, kw_only=True)
class ItemPlan(Plan):
    """One item's part of a plant's plan. Its cost holds no overtime.

    Attributes:
        name: The item's name.
        fill_rate: With `demand_sd`, the share of demand that is expected to be served on time.
        buffer: With `demand_sd`, the part of each period's stock that is kept for the error.
    """

    name: str
    fill_rate: float | None = None
    buffer: tuple[float, ...] | None = field(default=None, metadata=QUANTITY)


@dataclass(frozen=True, slots=True, kw_only=True)
class ResourcePlan:
    """One resource under a plant's plan. Each series has a value for each period.

    Attributes:
        name: The resource's name.
        load: What the items take of it.
        overtime: The part of the load above capacity. Within a block, capacity is used up first.
        price: An estimate of what one more unit of capacity would save.
    """

    name: str
    load: tuple[float, ...]
    overtime: tuple[float, ...]
    price: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class PlantPlan:
    """A plan for all items.

    Attributes:
        cost: The items' costs and the overtime's.
        cost_split: The parts of the items' costs.
        overtime_cost: What the overtime costs.
        items: The items' plans, in the problem's order.
        resources: The resources' loads and prices, in the problem's order.
        measure: The value of what the problem's `trade_off` weighs against cost.
        expected_cost: If any item has a `demand_sd`, the cost with that of the forecasts' errors.
    """

    cost: float
    cost_split: CostSplit
    overtime_cost: float
    items: tuple[ItemPlan, ...]
    resources: tuple[ResourcePlan, ...]
    measure: float | None = None
    expected_cost: float | None = None

    @property
    def objective(self) -> float:
        """What the search minimises, and what the bound and the gap refer to."""
        return self.cost if self.expected_cost is None else self.expected_cost


@dataclass(frozen=True, slots=True, kw_only=True)
class Bottleneck:
    """Where the items do not fit.

    Attributes:
        resource: The resource's name.
        period: The period, from 1, by which it is overloaded.
    """

    resource: str
    period: int


@dataclass(frozen=True, slots=True, kw_only=True)
class PlantResult(Result[PlantPlan]):
    """The answer to a plant problem. Its `status` is `unknown` if no plan was found or ruled out.

    Attributes:
        bound: A proven lower bound on the cost of every plan that fits.
        bottleneck: Without a plan, the resource and period that `message` names.
    """

    bound: float | None = None
    bottleneck: Bottleneck | None = None
