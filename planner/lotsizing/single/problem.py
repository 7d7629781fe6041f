"""The keys of the single-item model."""

from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from planner.lotsizing.core.keys import check_steps
from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import Quantities, Scale

FutureDemand = Literal["any", "within_capacity"]


class SingleProblem(DemandProblem):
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

    BASIC_KEYS = DemandProblem.BASIC_KEYS | {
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
    continuation: Annotated[Quantities | None, Scale.QUANTITY] = None

    def check_shape(self, periods: int, step: float, place: str = "") -> None:
        """The continuation has a length of its own."""
        if self.continuation is None:
            super().check_shape(periods, step, place)
            return
        self.model_copy(update={"continuation": None}).check_shape(periods, step, place)
        check_steps(self.continuation, step, f"{place}continuation")

    @model_validator(mode="after")
    def _check_horizon_keys(self) -> Self:
        if self.stop_at_horizon and not self.horizon:
            raise ValueError(
                "stop_at_horizon needs the horizon tests, and horizon is false. Remove one of them."
            )
        return self
