"""What one item adds to the plant's totals. A worker works it out, and the store only adds up."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData, is_empty, number
from planner.rolling.outcome import ItemOutcome, ItemPlan, NewOrder, PlanFigures, ResourceLoad

if TYPE_CHECKING:
    from planner.rolling.models.base import AnyModel

ACCURACY_PERIODS = 4
"""The past periods over which a cycle's forecast accuracy is taken. With one alone, actuals that
come a few days late would leave every cycle without a figure."""


class Misses(NamedTuple):
    """Sales, and the sums of |forecast − sales| and of forecast − sales, in units."""

    sold: float | None = None
    forecast_error: float | None = None
    forecast_bias: float | None = None


_NO_MISSES = Misses()


def stock_value(data: ItemData, outcome: ItemOutcome) -> float | None:
    """The stock of all levels at the factory's unit cost, or `None` without either."""
    unit_cost = data.settings.get("unit_cost")
    if data.levels and str(data.settings.get("model")).strip().lower() == "chain":
        own = next((row.get("unit_cost") for row in data.levels if row["level"] == 1), None)
        unit_cost = unit_cost if is_empty(own) else own
    if unit_cost and outcome.position:
        with suppress(BadData):  # An item with nothing to plan has not had its costs checked.
            stock = sum(max(level.stock, 0) for level in outcome.position)
            return stock * number(unit_cost, "unit_cost")
    return None


def recent_misses(data: ItemData) -> Misses:
    """The last periods' sales against the forecast that each of them began with."""
    if data.history is None:
        return _NO_MISSES
    forecasts = data.history.issued[-ACCURACY_PERIODS:, 0].tolist()
    sales = data.history.sold[-ACCURACY_PERIODS:].tolist()
    known = [
        (forecast - sold, sold)
        for forecast, sold in zip(forecasts, sales, strict=True)
        if forecast >= 0 and sold >= 0  # NaN, for unknown, is neither.
    ]
    if not known:
        return _NO_MISSES
    errors, sales = zip(*known, strict=True)
    return Misses(sum(sales), sum(map(abs, errors)), sum(errors))


def plan_figures(model: "AnyModel", plan: ItemPlan, new: Sequence[NewOrder]) -> PlanFigures:
    """The figures of a plan whose `new` orders are being committed."""
    buffering = plan.buffering
    demand = sum(model.demand)
    if buffering and buffering.fill_rate is not None:
        served = demand * buffering.fill_rate
    elif any(plan.series.shortage):
        served = demand - sum(not_on_time(model.demand, plan.series.shortage))
    else:
        served = demand
    allows_for_error = buffering is not None and buffering.fill_rate is not None
    return PlanFigures(demand, served, allows_for_error, _first_proposed(model, plan, new))


def not_on_time(demand: Sequence[float], shortage: Sequence[float]) -> list[float]:
    """The part of each period's demand that is lost or late. A backlog counts only once.

    >>> not_on_time([10, 10, 10], [4, 14, 0])
    [4, 10, 0]
    """
    return list(map(min, demand, shortage))


def utilisation(resource: ResourceLoad) -> float | None:
    """Its load over the window as a share of its capacity. A block's capacity counts once."""
    firsts = accumulate(resource.blocks[:-1], initial=0)
    capacity = sum(resource.capacity[first] for first in firsts)
    return sum(resource.load) / capacity if capacity else None


def _first_proposed(model: "AnyModel", plan: ItemPlan, new: Sequence[NewOrder]) -> date | None:
    rules = model.item.rules
    committing = {(order.level, rules.offset(order.period_start)) for order in new}
    firsts = []
    for level, (lots, position) in enumerate(
        zip(plan.inflows, model.position.levels, strict=True), 1
    ):
        for offset, lot in enumerate(lots):
            if lot and offset not in position.fixed and (level, offset) not in committing:
                firsts.append(offset)
                break
    return rules.start(min(firsts)) if firsts else None
