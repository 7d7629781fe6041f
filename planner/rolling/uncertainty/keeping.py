"""What a cycle keeps of an item's forecast, since users overwrite and delete their rows."""

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.netting.position import Position
from planner.rolling.uncertainty.history import LEADS


def forecast_to_keep(item: ItemParameters, position: Position) -> list[float]:
    """The leading forecast by lead, in units, unless an earlier cycle of the period has kept it.

    Each is a whole period's, before sales or customer orders consume it.
    """
    if item.data.is_forecast_kept:
        return []
    forecast = next(iter(position.forecasts.values()))
    # A row with an end date is not spread over periods far beyond the window.
    leads = min(LEADS, forecast.last_period + 1, item.rules.window + 1)
    return [item.steps.units(forecast.totals.get(lead, 0)) for lead in range(leads)]
