"""The keys of the single-item model."""

from typing import Literal, Self

from pydantic import StrictBool, model_validator

from planner.lotsizing.core.continuation import ContinuedProblem

FutureDemand = Literal["any", "within_capacity"]


class SingleProblem(ContinuedProblem):
    """One item with one forecast. It takes every key of `Problem`, and these.

    Args:
        demand: The quantity wanted in each period.
        horizon: Whether to test how much of the plan holds whatever demand comes later.
        future_demand: What those tests may assume of later demand: nothing (`any`), or that no
            period wants more than the largest capacity (`within_capacity`).
        horizon_tests: `all` uses the zero-regret test. `theorems` uses only Theorems 15 to 17 of
            Sandbothe and Thompson, which need a longer forecast and cover fewer problems.
        stop_at_horizon: Whether to stop solving at the first horizon. The plan then has only the
            proven periods.
        continuation: A guess at the demand after the last period, of any length. The plan prepares
            for it but covers only the given periods, and no proof relies on it.

    >>> from planner import solve
    >>> solve(SingleProblem(demand=[3, 2, 1], setup_cost=5, holding_cost=2)).plan.production
    (3, 3, 0)
    """

    BASIC_KEYS = ContinuedProblem.BASIC_KEYS | {
        "horizon",
        "future_demand",
        "horizon_tests",
        "stop_at_horizon",
    }

    model: Literal["single"] = "single"
    horizon: StrictBool = True
    future_demand: FutureDemand = "any"
    horizon_tests: Literal["all", "theorems"] = "all"
    stop_at_horizon: StrictBool = False

    @model_validator(mode="after")
    def _check_horizon_keys(self) -> Self:
        if self.stop_at_horizon and not self.horizon:
            raise ValueError(
                "stop_at_horizon needs the horizon tests, and horizon is false. Remove one of them."
            )
        return self
