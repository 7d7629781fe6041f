"""What a solver returns. Models extend `Plan` and `Result` with their own fields."""

from dataclasses import dataclass, field, fields, is_dataclass, replace
from decimal import Decimal
from typing import Any, Generic, Literal, Protocol, TypeVar

Status = Literal["optimal", "approximate", "infeasible", "invalid", "unknown"]

QUANTITY = {"quantity": True}
"""Field metadata: the solver gives this field in steps, and the user sees it in units."""
NULLABLE = {"nullable": True}
"""Field metadata: `None` is an answer, so the JSON has `null` instead of leaving the key out."""


@dataclass(frozen=True, slots=True)
class CostSplit:
    """The parts of a plan's cost."""

    setup: float
    unit: float
    holding: float
    shortage: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """A production plan with what follows from it.

    Attributes:
        production: The lot made in each period.
        stock: The stock at each period's end.
        shortage: The demand lost in each period or, with backlog, the demand waiting at its end.
        cost: The whole cost.
        cost_split: Its parts: setup, unit, holding and shortage.
        expected_cost: With `demand_sd`, the cost with that of the forecast's error.
    """

    production: tuple[float, ...] = field(metadata=QUANTITY)
    stock: tuple[float, ...] = field(metadata=QUANTITY)
    shortage: tuple[float, ...] = field(metadata=QUANTITY)
    cost: float
    cost_split: CostSplit
    expected_cost: float | None = None

    @property
    def objective(self) -> float:
        """What a solver minimises: the expected cost if there is one, and else the cost."""
        return self.cost if self.expected_cost is None else self.expected_cost


class Costed(Protocol):
    """What the plans of all models have: one item's `Plan`, and a whole plant's."""

    @property
    def cost(self) -> float: ...


PlanType = TypeVar("PlanType", bound=Costed, covariant=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Result(Generic[PlanType]):
    """The answer to a problem.

    Attributes:
        status: `optimal` is proven best, and for a front complete. `approximate` comes with a `gap`
            or an `epsilon`. `infeasible` and `invalid` come with a `message`, and no plan.
            So does `unknown`, which only the plant model gives: no plan was found or ruled out.
        method: The algorithms that ran.
        seconds: The time spent solving.
        plans: One plan, or the plans of a Pareto front.
        chosen: The index of the recommended plan.
        gap: Proven for the chosen plan: (its value − a lower bound) / its value.
        epsilon: Proven for the front: every plan is within a factor 1 + epsilon, in each
            objective, of a listed one.
        message: What is wrong or unproven, and the remedy.
    """

    status: Status
    method: str | None = None
    seconds: float = 0.0
    plans: tuple[PlanType, ...] = ()
    chosen: int | None = None
    gap: float | None = None
    epsilon: float | None = None
    message: str | None = None

    @property
    def plan(self) -> PlanType:
        """The chosen plan."""
        if self.chosen is None:
            raise ValueError(f"This result is {self.status} and has no plan. {self.message}")
        return self.plans[self.chosen]

    def to_dict(self) -> dict[str, Any]:
        """The result as `planner solve --json` prints it."""
        plain: dict[str, Any] = _plain(self)
        return plain


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        flat = not value or isinstance(value[0], int | float)
        return list(value) if flat else [_plain(entry) for entry in value]
    if not is_dataclass(value):
        return value
    return {
        key.name: _plain(entry)
        for key in fields(value)
        if (entry := getattr(value, key.name)) is not None or "nullable" in key.metadata
    }


def in_units(value: Any, step: Decimal, is_quantity: bool = False) -> Any:
    """A copy of a result, or of a part of one, with its quantities turned from steps to units."""
    if type(value) is tuple:
        return tuple(in_units(entry, step, is_quantity) for entry in value)
    if is_dataclass(value) and not isinstance(value, type):
        changes = {
            key.name: in_units(getattr(value, key.name), step, "quantity" in key.metadata)
            for key in fields(value)
        }
        return replace(value, **changes)
    if not is_quantity or value is None:
        return value
    units = Decimal(str(value)) * step
    return int(units) if units == int(units) else float(units)
