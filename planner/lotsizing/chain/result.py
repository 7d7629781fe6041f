"""What the chain solver returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import QUANTITY, Plan, Result


@dataclass(frozen=True, slots=True, kw_only=True)
class LevelPlan:
    """One level's part of a plan: inflow by period of release, end stock, and their cost."""

    name: str
    inflow: tuple[float, ...] = field(metadata=QUANTITY)
    stock: tuple[float, ...] = field(metadata=QUANTITY)
    cost: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ChainPlan(Plan):
    """`production` is the first level's inflow; `stock` and `shortage` are the last level's."""

    levels: tuple[LevelPlan, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class ChainResult(Result[ChainPlan]):
    """With `compare`, also the cost of planning each level alone, and what the plan saves on it."""

    separate_cost: float | None = None
    saving: float | None = None
