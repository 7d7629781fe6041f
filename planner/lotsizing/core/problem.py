"""The keys that all models share."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.values import (
    Capacities,
    CostSeries,
    Count,
    Decisions,
    Number,
    PeriodCount,
    Positive,
    Quantities,
    Quantity,
    QuantitySeries,
    Scale,
)

MAX_DISCOUNTS = 20


class Discount(Keys):
    """One tier of a quantity discount.

    Args:
        above: The units of a lot, or of a period's stock, that do not get this discount.
        factor: Each further unit costs this share of the undiscounted rate. At most 1.
    """

    BASIC_KEYS = frozenset({"above", "factor"})

    above: Annotated[Quantity, Scale.QUANTITY]
    factor: Number


def _concave(discounts: tuple[Discount, ...]) -> tuple[Discount, ...]:
    if len(discounts) > MAX_DISCOUNTS:
        raise ValueError(f"{len(discounts)} discounts are too many. Give at most {MAX_DISCOUNTS}.")
    ordered = tuple(sorted(discounts, key=lambda discount: discount.above))
    if ordered and ordered[0].factor > 1:
        raise ValueError(
            f"the factor {ordered[0].factor} is a surcharge, so the cost is not concave. "
            "Use a factor of at most 1."
        )
    for low, high in pairwise(ordered):
        if low.above == high.above:
            raise ValueError(f'"above": {low.above} is given twice. Keep one of them.')
        if high.factor > low.factor:
            raise ValueError(
                f"the factor rises from {low.factor} to {high.factor} above {high.above}, so the "
                'cost is not concave. Factors must fall as "above" rises.'
            )
    return ordered


Discounts = Annotated[tuple[Discount, ...], AfterValidator(_concave)]


class Problem(Keys):
    """What every model's problem has. A cost or capacity is one number, or one for each period.

    Args:
        setup_cost: The cost of each lot.
        unit_cost: The cost of each unit made.
        holding_cost: The cost of each unit in stock at a period's end.
        lost_sale_cost: Lets demand be lost, at this price a unit. One number.
        backlog_cost: Lets demand wait, at this price a unit and period, up to the last period.
        capacity: The largest lot. 0 is a shutdown, and `None` is no limit.
        opening_stock: The stock before the first period.
        receipts: Outside supply, by the period in which it arrives.
        lead_time: The periods between making a lot and its arrival.
        fixed: Lots that are already decided, by period. `None` leaves a period open.
        min_lot: The smallest lot above 0.
        lot_multiple: Every open period's lot is a multiple of this.
        safety_stock: The least end stock, as far as any plan can reach it.
        max_stock: The most end stock that new production may cause. `None` is no limit.
        shelf_life: The periods in which a lot can serve demand, that of its arrival included.
        discounts: Tiers that lower the unit cost of large lots.
        holding_discounts: Tiers that lower the holding cost of large stocks.
        unit_step: Every quantity is a multiple of this.
        time_limit: The seconds after which the best plan so far comes with a proven gap.
        max_plans: The most plans of a front to return.

    A solver gets the problem `in_steps`: every quantity is an `int`, and `unit_step` only records
    how large a step is.
    """

    BASIC_KEYS = frozenset(
        {"model", "demand", "setup_cost", "unit_cost", "holding_cost"}
        | {"unit_step", "time_limit", "max_plans"}
    )

    model: str
    setup_cost: Annotated[CostSeries, Scale.PER_LOT] = 0
    unit_cost: Annotated[CostSeries, Scale.PER_UNIT] = 0
    holding_cost: Annotated[CostSeries, Scale.PER_UNIT] = 0
    lost_sale_cost: Annotated[Number | None, Scale.PER_UNIT] = None
    backlog_cost: Annotated[CostSeries | None, Scale.PER_UNIT] = None
    capacity: Annotated[Capacities | None, Scale.QUANTITY] = None
    opening_stock: Annotated[Quantity, Scale.QUANTITY] = 0
    receipts: Annotated[Quantities | None, Scale.QUANTITY] = None
    lead_time: PeriodCount = 0
    fixed: Annotated[Decisions | None, Scale.QUANTITY] = None
    min_lot: Annotated[Quantity, Scale.QUANTITY] = 0
    lot_multiple: Annotated[Positive | None, Scale.QUANTITY] = None
    safety_stock: Annotated[QuantitySeries, Scale.QUANTITY] = 0
    max_stock: Annotated[Capacities | None, Scale.QUANTITY] = None
    shelf_life: Count | None = None
    discounts: Discounts = ()
    holding_discounts: Discounts = ()
    unit_step: Positive = 1
    time_limit: Positive = 60
    max_plans: Count = 1000

    @property
    def periods(self) -> int:
        """How many periods the problem has."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _check_common_keys(self) -> Self:
        if self.lost_sale_cost is not None and self.backlog_cost is not None:
            raise ValueError(
                "lost_sale_cost and backlog_cost are both given. Unserved demand is either lost "
                "or waits: remove one."
            )
        self.check_shape(self.periods, self.unit_step)
        return self


class DemandProblem(Problem):
    """A problem with one forecast.

    Args:
        demand: The quantity wanted in each period.
    """

    demand: Annotated[Quantities, Scale.QUANTITY]

    @property
    def periods(self) -> int:
        return len(self.demand)
