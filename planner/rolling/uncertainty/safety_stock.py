"""Measured errors as a safety stock, for the models that have no curve of expected cost.

A lot that lasts n periods runs the risk of a shortage once, and holds its buffer n times. So the
best buffer runs short with the chance n / (n + price), where the price is a multiple of the holding
cost.
"""

from math import sqrt
from statistics import NormalDist

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.uncertainty.gamma import LEAST_SHAPE, MOST_SHAPE
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.netting.position import Position
from planner.rolling.uncertainty.outlook import Outlook, by_period
from planner.rolling.uncertainty.settings import fill_rate_target

_LEAST_CHANCE = 1e-4


def measured_safety_stock(item: ItemParameters, position: Position, outlook: Outlook) -> list[int]:
    """Each period's safety stock, in steps.

    A plan for scenarios already provides for the highest of them, so that part is left out.
    """
    errors = outlook.errors
    means = by_period(outlook.totals)
    exposed = outlook.exposed(means)
    skews = 2 / (exposed / errors.clip(1e-9)).clip(sqrt(LEAST_SHAPE), sqrt(MOST_SHAPE))
    normal = NormalDist().inv_cdf(1 - _chance_of_shortage(item, means, errors))
    # Wilson and Hilferty's quantile of a gamma distribution, in standard deviations.
    stocks = errors * 2 / skews * ((1 + skews * normal / 6 - skews**2 / 36).clip(0) ** 3 - 1)
    leading, *others = (np.array(demand, np.float64) for demand in position.demand.values())
    if others:
        stocks -= np.max([outlook.exposed(other - leading) for other in others], axis=0)
    whole: list[int] = stocks.clip(0).round().astype(np.int64).tolist()
    return whole


def _chance_of_shortage(item: ItemParameters, means: Floats, errors: Floats) -> float:
    # A chain's customers are served from its last level, whose row may have its own costs.
    levels = item.data.levels if item.model == "chain" else ()
    holding_cost = _last_given("holding_cost", item, len(levels))
    mean = float(means.mean()) * item.steps.size
    periods = 1.0
    if holding_cost and mean:
        economic = sqrt(2 * _last_given("setup_cost", item, len(levels)) / holding_cost / mean)
        periods = min(max(economic, 1), len(means))
    if (target := fill_rate_target(item)) is None:
        price = _shortage_cost(item)
        chance = periods * holding_cost / (periods * holding_cost + price) if price else 1.0
    elif multiple := item.data.plant.error_model.price_for(target):
        chance = periods / (periods + multiple)
    else:
        # A cycle that runs short misses about half a standard deviation.
        allowed = (1 - target) * periods * float(means.mean())
        chance = allowed / max(float(errors.max()) / 2, 1e-9)
    return min(max(chance, _LEAST_CHANCE), 1 - _LEAST_CHANCE)


def _last_given(key: str, item: ItemParameters, last_level: int) -> float:
    rows = (row for row in item.data.levels if last_level and row["level"] == last_level)
    own = next((row.get(key) for row in rows), None)
    return own if isinstance(own, int | float) else item.number(key) or 0


def _shortage_cost(item: ItemParameters) -> float:
    """The margin on a lost sale, or a period's backlog cost. Of the scenarios', the highest."""
    unit_cost = item.number("unit_cost") or 0
    costs = [0.0]
    for row in (item.data.settings, *(item.data.scenarios if item.model == "scenarios" else ())):
        for key, saved in (("lost_sale_cost", unit_cost), ("backlog_cost", 0)):
            if isinstance(cost := row.get(key), int | float):
                costs.append(cost - saved)
    return max(costs)
