"""A person's quantity for a period, laid over the forecast of every scenario.

From there on it is the period's forecast like any other: sales and customer orders consume it, and
it stands in for the sales of past days that no actuals cover.
"""

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import DAY, BadData, number
from planner.rolling.netting.forecast import Forecast


def with_overrides(item: ItemParameters, forecasts: dict[str, Forecast]) -> dict[str, Forecast]:
    """These forecasts, changed in place."""
    rules = item.rules
    for first, last, quantity in item.data.overrides:
        offset = rules.offset(first)
        if (first, last + DAY) != (rules.start(offset), rules.start(offset + 1)):
            raise BadData(
                f"overrides, {first}: it was set for the days up to {last}, which are not a "
                f"{rules.periods.kind} of this plant. Reset it, and set it again."
            )
        if item.discontinued_on and first >= item.discontinued_on:
            continue
        amount = item.steps.of(number(quantity, f"overrides, {first}, quantity"))
        for forecast in forecasts.values():
            # One that is still beyond the window must not stretch the plan over unknown periods.
            if offset < rules.window or offset <= forecast.last_period:
                forecast.override(offset, amount, item.discontinued_on)
    return forecasts
