"""The keys that describe a forecast's error."""

from itertools import accumulate
from typing import Annotated, Self

from pydantic import model_validator

from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import Number, PeriodCount, Quantities, QuantitySeries, Scale

_ROUNDING = 1.01
"""In steps: how far rounding can move a running total, if the means are themselves rounded."""


class UncertainProblem(DemandProblem):
    """A problem whose demand may differ from its forecast.

    Args:
        demand_sd: The standard deviation of each period's demand. One number, or a list.
        demand_mean: Each period's mean demand, where `demand` is that rounded to whole steps.
        fill_rate: For a problem without a shortage cost, the share of demand to serve on time.
        shortage_price: In its place, what a unit that is short by chance is taken to cost.
        notice: How many periods before its own a lot has to be decided.
        buffer_value: What a unit of buffer is worth that is left at the end.
    """

    BASIC_KEYS = DemandProblem.BASIC_KEYS | {
        "demand_mean",
        "fill_rate",
        "shortage_price",
        "buffer_value",
        "notice",
    }

    demand_sd: Annotated[QuantitySeries, Scale.ESTIMATE] = 0
    demand_mean: Annotated[Quantities | None, Scale.ESTIMATE] = None
    fill_rate: Number = 0.98
    shortage_price: Annotated[Number | None, Scale.PER_UNIT] = None
    notice: PeriodCount = 0
    buffer_value: Annotated[Number, Scale.PER_UNIT] = 0

    @property
    def has_error(self) -> bool:
        """Whether any period's demand is uncertain."""
        spread = self.demand_sd
        return any(spread) if type(spread) is tuple else bool(spread)

    @property
    def has_shortage_cost(self) -> bool:
        return self.lost_sale_cost is not None or self.backlog_cost is not None

    @property
    def lacks_a_price(self) -> bool:
        """Whether the price of a shortage has yet to be found from the fill rate."""
        return self.has_error and self.shortage_price is None and not self.has_shortage_cost

    @model_validator(mode="after")
    def _check_fill_rate(self) -> Self:
        if "fill_rate" not in self.model_fields_set:
            return self
        if not 0 < self.fill_rate < 1:
            raise ValueError(
                f"fill_rate: {self.fill_rate} does not fit. Give a share above 0 and below 1, such "
                "as 0.98."
            )
        if self.has_shortage_cost or self.shortage_price is not None:
            raise ValueError(
                "fill_rate: the problem has a price for a shortage, which decides how much is "
                "served. Remove one of them."
            )
        return self

    @model_validator(mode="after")
    def _check_error_keys(self) -> Self:
        if self.shortage_price is not None and self.has_shortage_cost:
            raise ValueError(
                "shortage_price: lost_sale_cost or backlog_cost already prices a shortage. Remove "
                "one of them."
            )
        if self.demand_mean is None:
            return self
        pairs = zip(self.demand, self.demand_mean, strict=True)
        for period, gap in enumerate(accumulate(whole - mean for whole, mean in pairs), 1):
            if abs(gap) > _ROUNDING * self.unit_step:
                raise ValueError(
                    f"demand_mean, period {period}: its running total is {abs(gap):.6g} away from "
                    "that of demand. Give demand as the means, rounded on their running total."
                )
        return self
