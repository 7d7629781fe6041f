"""The result of the single-item model: a plan, and how much of it is proven to last."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import NULLABLE, QUANTITY, Plan, Result
from planner.lotsizing.single.problem import FutureDemand


@dataclass(frozen=True, slots=True)
class Horizon:
    """A proof that the start of a plan can be completed to an optimal one, whatever comes later.

    Attributes:
        decision: The number of leading periods whose production is proven.
        forecast: The last period whose demand the proof uses. Any other demand may follow it.
        assumes: What that demand must keep to: `any` or `within_capacity`.
        test: The proof: `zero regret`, `theorem 15`, `theorem 16` or `theorem 17`.
    """

    decision: int
    forecast: int
    assumes: FutureDemand
    test: str


@dataclass(frozen=True, slots=True, kw_only=True)
class SingleResult(Result[Plan]):
    """The cheapest plan for one item. It has every field of `Result`, and these.

    Attributes:
        horizon: How much of the plan is proven to last, if any of it is.
        regret_bound: The most that sticking to the first period's production can lose, however
            demand goes on after the problem ends. `None` if no bound is known.
        horizon_note: Why there is no horizon, when one was asked for.
        continuation_cost: What the periods of the `continuation` cost, on top of the plan.
        waste: With a `shelf_life`, the part of each period's arrivals that cannot be sold in time
            and is written off. The opening stock arrives in the first period.
        expected_cost: With `demand_sd`, the plan's cost with that of the forecast's error.
        fill_rate: With `demand_sd`, the share of demand that is expected to be served on time.
        buffer: With `demand_sd`, the part of each period's stock that is kept for the error.
        shortage_price: The price that was found to meet the problem's `fill_rate`.
    """

    horizon: Horizon | None = field(default=None, metadata=NULLABLE)
    regret_bound: float | None = field(default=None, metadata=NULLABLE)
    horizon_note: str | None = None
    continuation_cost: float | None = None
    waste: tuple[float, ...] | None = field(default=None, metadata=QUANTITY)
    expected_cost: float | None = None
    fill_rate: float | None = None
    buffer: tuple[float, ...] | None = field(default=None, metadata=QUANTITY)
    shortage_price: float | None = None
