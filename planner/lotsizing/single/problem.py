"""The keys of the single-item model."""

from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from planner.lotsizing.core.continuation import ContinuedProblem
from planner.lotsizing.core.uncertainty.problem import UncertainProblem
from planner.lotsizing.core.values import Decisions, Number, Scale

FutureDemand = Literal["any", "within_capacity"]


class SingleProblem(ContinuedProblem, UncertainProblem):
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
        demand_sd: The standard deviation of each period's demand. The plan then has the least
            expected cost. One number, or a list.
        demand_mean: Each period's mean demand, where `demand` is that rounded to whole steps.
        fill_rate: With `demand_sd` and no shortage cost, the share of demand to serve on time.
        shortage_price: In place of `fill_rate`, what a unit that is short by chance costs.
        notice: With `demand_sd`, how many periods before its own a lot has to be decided.
        buffer_value: With `demand_sd`, what a unit of buffer is worth that is left at the end.
        start: An earlier plan's lots, to whose setups this one keeps unless a change pays. `None`
            is a period that it did not cover.
        steadiness: A setup counts as cheaper by this share where `start` has a lot, and as dearer
            where it has 0.

    >>> from planner import solve
    >>> solve(SingleProblem(demand=[3, 2, 1], setup_cost=5, holding_cost=2)).plan.production
    (3, 3, 0)
    """

    BASIC_KEYS = UncertainProblem.BASIC_KEYS | {
        "horizon",
        "future_demand",
        "horizon_tests",
        "stop_at_horizon",
        "start",
        "steadiness",
    }

    model: Literal["single"] = "single"
    horizon: StrictBool = True
    future_demand: FutureDemand = "any"
    horizon_tests: Literal["all", "theorems"] = "all"
    stop_at_horizon: StrictBool = False
    start: Annotated[Decisions | None, Scale.QUANTITY] = None
    steadiness: Number = 0.3

    def joined(self) -> Self:
        """The continuation's demand is its own mean."""
        joined = super().joined()
        if self.demand_mean is None:
            return joined
        means = (*self.demand_mean, *(self.continuation or ()))
        return joined.model_copy(update={"demand_mean": means})

    @model_validator(mode="after")
    def _check_own_keys(self) -> Self:
        if self.stop_at_horizon and not self.horizon:
            raise ValueError(
                "stop_at_horizon needs the horizon tests, and horizon is false. Remove one of them."
            )
        if self.steadiness >= 1:
            raise ValueError(f"steadiness: {self.steadiness} is too large. Give a share below 1.")
        return self
