"""Which scenarios an item has."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.rolling.inputs.item_data import Record
from planner.rolling.inputs.parameters import RATES, numbers
from planner.rolling.inputs.values import BadData
from planner.rolling.netting.demand import Forecast

BASE = "base"


@dataclass(frozen=True, slots=True)
class ListedScenario:
    """A scenario's forecast, and the probability and costs that its row gives."""

    name: str
    forecast: Forecast
    numbers: dict[str, float]


def list_scenarios(forecasts: dict[str, Forecast], rows: Sequence[Record]) -> list[ListedScenario]:
    """The scenarios, most probable first; among equals "base" leads, and then the alphabet.

    Rows of the `scenarios` table list them, and one without a forecast of its own takes the
    unnamed forecast. Without rows, each forecast is a scenario, and the unnamed one is "base".
    """
    if any(max(forecast, default=-1) >= 0 for forecast in forecasts.values()):
        named = {row["scenario"] for row in rows}
        forecasts = {  # One that lies wholly in the past is over, unless it is still listed.
            name: forecast
            for name, forecast in forecasts.items()
            if name in named or max(forecast, default=-1) >= 0
        }
    if not rows:
        rows = [{"scenario": name} for name in {name or BASE for name in forecasts} or [BASE]]
    listed = {row["scenario"] for row in rows}
    for name in sorted(forecasts.keys() - listed - {""}):
        raise BadData(f'forecasts, scenario: "{name}" has no row in scenarios. Add or rename it.')
    scenarios = []
    for row in rows:
        name = row["scenario"]
        keys = ("probability", *RATES, "lost_sale_cost", "backlog_cost")
        forecast = forecasts.get(name) or forecasts.get("", {})
        scenarios.append(
            ListedScenario(name, forecast, numbers(row, f'scenarios, "{name}"', *keys))
        )
    return sorted(
        scenarios, key=lambda s: (-s.numbers.get("probability", 0), s.name != BASE, s.name)
    )
