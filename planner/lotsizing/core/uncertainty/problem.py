"""The keys that describe a forecast's error."""

from itertools import accumulate
from typing import Annotated, Self

from pydantic import model_validator

from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import Number, Quantities, QuantitySeries, Scale

_ROUNDING = 1.01
"""In steps: how far rounding can move a running total, if the means are themselves rounded."""


class UncertainProblem(DemandProblem):
    """A problem whose demand may differ from its forecast.

    Args:
        demand_sd: The standard deviation of each period's demand. One number, or a list.
        demand_mean: Each period's mean demand, where `demand` is that rounded to whole steps.
        shortage_price: For a problem without a shortage cost, what a unit that is short by
            chance is taken to cost.
        buffer_value: What a unit of buffer is worth that is left at the end.
    """

    BASIC_KEYS = DemandProblem.BASIC_KEYS | {"demand_mean", "shortage_price", "buffer_value"}

    demand_sd: Annotated[QuantitySeries, Scale.ESTIMATE] = 0
    demand_mean: Annotated[Quantities | None, Scale.ESTIMATE] = None
    shortage_price: Annotated[Number | None, Scale.PER_UNIT] = None
    buffer_value: Annotated[Number, Scale.PER_UNIT] = 0

    @property
    def has_error(self) -> bool:
        """Whether any period's demand is uncertain."""
        spread = self.demand_sd
        return any(spread) if type(spread) is tuple else bool(spread)

    @property
    def has_shortage_cost(self) -> bool:
        return self.lost_sale_cost is not None or self.backlog_cost is not None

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
