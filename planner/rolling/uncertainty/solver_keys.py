"""An outlook as the keys with which a solver plans for it."""

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.rolling.inputs.parameters import ItemParameters, JsonKeys
from planner.rolling.uncertainty.outlook import Outlook, by_period
from planner.rolling.uncertainty.settings import fill_rate_target


def has_a_curve(item: ItemParameters, outlook: Outlook) -> bool:
    """Whether the error can be priced. A fill rate's price is a multiple of the holding cost."""
    has_price = fill_rate_target(item) is None or bool(item.number("holding_cost"))
    return has_price and bool(outlook.variances.any())


def error_keys(item: ItemParameters, outlook: Outlook, waste: int, goes_on: bool) -> JsonKeys:
    """The keys of an `UncertainProblem`.

    Args:
        item: One that `has_a_curve`.
        outlook: Its own.
        waste: The steps that are added to the first period's demand.
        goes_on: Whether the item is still sold after the window.
    """
    means = by_period(outlook.totals)
    means[0] += waste
    keys: JsonKeys = {
        "demand_sd": _in_units(np.sqrt(outlook.variances).round(3), item),
        "demand_mean": _in_units(means.clip(0), item),
    }
    if notice := outlook.span - 1 - item.lead_time:
        keys["notice"] = notice
    if goes_on and (value := _least_unit_cost(item, len(means))):
        keys["buffer_value"] = value
    if (target := fill_rate_target(item)) is None:
        return keys
    if (multiple := item.data.plant.error_model.price_for(target)) is None:
        return keys | {"fill_rate": target}
    return keys | {"shortage_price": float(f"{multiple * (item.number('holding_cost') or 0):.4g}")}


def _in_units(steps: Floats, item: ItemParameters) -> list[float]:
    units: list[float] = (steps * item.steps.size).round(12).tolist()
    return units


def _least_unit_cost(item: ItemParameters, periods: int) -> float:
    """Valuing the buffer at any more would make it pay to produce for the end of the window."""
    rates = item.rates(periods)["unit_cost"]
    least = float(np.min(np.asarray(rates)))
    factors = (row["factor"] for row in item.data.discounts if row["cost"] == "unit_cost")
    least *= min((factor for factor in factors if isinstance(factor, int | float)), default=1)
    lost_sale_cost = item.number("lost_sale_cost")
    return least if lost_sale_cost is None else min(least, lost_sale_cost)
