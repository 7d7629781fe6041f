"""What the chain solver returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import QUANTITY, Plan, Result


@dataclass(frozen=True, slots=True, kw_only=True)
class LevelPlan:
    """One level's part of a plan.

    Attributes:
        name: The level's name.
        inflow: Its production, or its shipments from the level before, by period of release.
        stock: Its stock at each period's end.
        cost: The cost of both. That of the last level includes shortage.
    """

    name: str
    inflow: tuple[float, ...] = field(metadata=QUANTITY)
    stock: tuple[float, ...] = field(metadata=QUANTITY)
    cost: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ChainPlan(Plan):
    """`production` is the first level's inflow; `stock` and `shortage` are the last level's.

    Attributes:
        levels: Each level's part, the factory first.
    """

    levels: tuple[LevelPlan, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class ChainResult(Result[ChainPlan]):
    """The result of a `ChainProblem`. It has one plan.

    Attributes:
        separate_cost: With `compare`, the cost if each level plans alone, where that is possible.
        saving: How much less than that the plan costs. Both include any continuation.
        continuation_cost: What the periods of the `continuation` cost, on top of the plan.
    """

    separate_cost: float | None = None
    saving: float | None = None
    continuation_cost: float | None = None
