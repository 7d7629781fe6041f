"""What a policy's orders cost against the true demand, and what they used of a limit."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import accumulate

import numpy as np

from planner.backtest.models.case import ModelCase
from planner.backtest.models.level_mrp import with_demand
from planner.lotsizing.core.instance import (
    BACKLOG,
    DEMAND,
    FACTOR,
    FORBIDDEN,
    LOST_SALES,
    SHORTAGE,
    UNIT,
    Instance,
)
from planner.lotsizing.core.pricing import price


@dataclass(slots=True)
class Outcome:
    """Sums that add up over items. Quantities are in units, over all levels."""

    setup_cost: float = 0
    holding_cost: float = 0
    shortage_cost: float = 0
    unit_cost: float = 0
    """Less `end_stock_value`."""
    end_stock_value: float = 0
    orders: float = 0
    demand: float = 0
    short: float = 0
    total_stock: float = 0
    expenditure: float = 0
    over_limit: float = 0
    blocks_over_limit: float = 0

    @property
    def cost(self) -> float:
        return self.setup_cost + self.holding_cost + self.shortage_cost + self.unit_cost

    def plus(self, other: "Outcome", weight: float = 1) -> "Outcome":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Outcome(*(own + weight * added for own, added in pairs))


def outcome_of(case: ModelCase, lots: list[list[int]]) -> Outcome:
    """Price each level's lots, given in steps.

    The past does not say whose costs came true, so scenarios' own costs count by probability.
    """
    total = Outcome()
    for probability, points in zip(case.probabilities, case.points, strict=True):
        total = total.plus(_played(case, points, lots), probability)
    return total


def _played(case: ModelCase, points: Sequence[Instance], lots: list[list[int]]) -> Outcome:
    size = case.steps.size
    shop = points[-1]
    outflows = [*lots[1:], shop.quantities[DEMAND].tolist()]
    outcome = Outcome(demand=sum(outflows[-1]) * size)
    for point, inflow, outflow, value in zip(points, lots, outflows, _values(points), strict=True):
        plan = price(with_demand(point, outflow), np.array(inflow, np.int64), check=False)
        under_way = sum(inflow[max(len(inflow) - point.lead_time, 0) :])
        owed = plan.shortage[-1] if point.shortage_rule == BACKLOG else 0
        left = (plan.stock[-1] + under_way - owed) * value
        outcome.setup_cost += plan.cost_split.setup
        outcome.holding_cost += plan.cost_split.holding
        outcome.unit_cost += plan.cost_split.unit - left
        outcome.end_stock_value += left
        outcome.orders += len(inflow) - inflow.count(0)
        outcome.total_stock += sum(plan.stock) * size
    # From here on, `plan` is the last level's.
    outcome.short = sum(map(min, plan.shortage, outflows[-1])) * size
    outcome.shortage_cost = plan.cost_split.shortage
    if shop.shortage_rule == FORBIDDEN:  # Not making a unit must save nothing.
        dearest = sum(float(point.rates[UNIT].max()) for point in points)
        outcome.shortage_cost = sum(plan.shortage) * dearest
    if case.limit:
        excesses = case.limit.excesses(plan)
        outcome.expenditure = float(case.limit.spent(plan).sum()) - case.limit.already_spent
        outcome.over_limit = float(excesses.sum())
        outcome.blocks_over_limit = int(np.count_nonzero(excesses))
    return outcome


def _values(points: Sequence[Instance]) -> list[float]:
    """What a step at each level is worth at the end: the least that it can cost to bring there."""
    least = (
        point.rates[UNIT].min() * point.discounts[:, FACTOR].min(initial=1) for point in points
    )
    shop = points[-1]
    most = shop.rates[SHORTAGE].min() if shop.shortage_rule == LOST_SALES else np.inf
    return [float(min(value, most)) for value in accumulate(least)]
