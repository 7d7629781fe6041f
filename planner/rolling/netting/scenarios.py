"""Which scenarios an item has."""

from dataclasses import dataclass

from planner.rolling.inputs.item_data import Record
from planner.rolling.inputs.parameters import RATES, ItemParameters, numbers
from planner.rolling.inputs.values import BadData
from planner.rolling.netting.forecast import Forecast

BASE = "base"
_NUMBERS = ("probability", *RATES, "lost_sale_cost", "backlog_cost")


@dataclass(frozen=True, slots=True)
class ListedScenario:
    """A scenario's forecast, and the probability and costs that its row gives."""

    name: str
    forecast: Forecast
    numbers: dict[str, float]


def list_scenarios(item: ItemParameters, forecasts: dict[str, Forecast]) -> list[ListedScenario]:
    """The scenarios, most probable first; among equals "base" leads, and then the alphabet.

    Rows of the `scenarios` table list them, and one without a forecast of its own takes the
    unnamed forecast. Without rows, each forecast is a scenario, and the unnamed one is "base".
    """
    rows: dict[str, Record] = {row["scenario"]: row for row in item.data.scenarios}
    if any(forecast.last_period >= 0 for forecast in forecasts.values()):
        # A forecast that lies wholly in the past is over, unless it is still listed.
        forecasts = {
            name: forecast
            for name, forecast in forecasts.items()
            if name in rows or forecast.last_period >= 0
        }
    if not rows:
        rows = {name or BASE: {} for name in forecasts or [BASE]}
    if unlisted := forecasts.keys() - rows.keys() - {""}:
        name = min(unlisted)
        raise BadData(f'forecasts, scenario: "{name}" has no row in scenarios. Add or rename it.')
    unnamed = forecasts.get("") or Forecast(item.rules)
    scenarios = [
        ListedScenario(
            name, forecasts.get(name, unnamed), numbers(row, f'scenarios, "{name}"', *_NUMBERS)
        )
        for name, row in rows.items()
    ]
    return sorted(scenarios, key=_rank)


def _rank(scenario: ListedScenario) -> tuple[float, bool, str]:
    return -scenario.numbers.get("probability", 0), scenario.name != BASE, scenario.name
