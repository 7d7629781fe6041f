"""The result of the single-item model: a plan, and how much of it is proven to last."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import NULLABLE, Plan, Result
from planner.lotsizing.single.problem import FutureDemand


@dataclass(frozen=True, slots=True)
class Horizon:
    """Whatever demand follows period `forecast`, the first `decision` lots of the plan can be
    completed to an optimal one.

    `assumes` is what that demand must keep to, and `test` names the proof.
    """

    decision: int
    forecast: int
    assumes: FutureDemand
    test: str


@dataclass(frozen=True, slots=True, kw_only=True)
class SingleResult(Result[Plan]):
    """The cheapest plan, with its horizon or a `horizon_note` that says why there is none.

    `regret_bound` caps what sticking to the first lot can lose, however demand goes on after
    the problem ends.
    """

    horizon: Horizon | None = field(default=None, metadata=NULLABLE)
    regret_bound: float | None = field(default=None, metadata=NULLABLE)
    horizon_note: str | None = None
    continuation_cost: float | None = None
    """What the periods of the problem's `continuation` cost, on top of the plan."""
