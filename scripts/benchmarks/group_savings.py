"""What planning a line's items together saves over rules that shift overload, by the backtest."""

from dataclasses import replace
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from planner.backtest.case import Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.lessons import with_lessons
from planner.backtest.plant.comparison import PlantComparison
from planner.backtest.plant.replay import PLANNER, replay_group
from planner.rolling.inputs.item_data import ItemData, ResourceData, Sharing
from planner.service.settings import Settings
from scripts.benchmarks.demand_sets import CHOSEN_ON, HELD_OUT, DemandSet
from scripts.benchmarks.harness import SHARED, Unavailable

_SEED = 17
_ITEMS = 20
_SECONDS = 0.3
_FORECASTS = (ForecastKind.PERFECT, ForecastKind.NOISY, ForecastKind.SMOOTHING)
_SETUP_IN_PERIODS = 0.5
"""A setup takes as long as making this many periods of the item's mean demand."""


class Line(NamedTuple):
    """`load` is the share of its capacity that economic lots took in the periods of history."""

    demand: DemandSet
    periods: int
    window: int
    load: float


LINES = (
    *(Line(CHOSEN_ON[0], 52, 13, load) for load in (0.7, 0.9)),
    Line(CHOSEN_ON[0], 52, 26, 0.7),
    *(Line(HELD_OUT[0], 36, 12, load) for load in (0.7, 0.9)),
)


def run(quick: bool) -> None:
    if not (SHARED / "data").exists():
        raise Unavailable("../shared/data is absent")
    for line in LINES:
        for forecast in _FORECASTS:
            compare(line._replace(periods=line.window) if quick else line, forecast)


def compare(line: Line, forecast: ForecastKind, seed: int = _SEED) -> None:
    """Print the planner beside the rule that turns out cheapest."""
    demand = line.demand
    items = on_a_line(demand.items(_ITEMS, seed, capacity=None), line)
    settings = Settings(window=line.window, period=demand.periods.kind, time_limit=_SECONDS)
    trial = Trial(settings.rules(demand.day(demand.history)), line.periods, forecast)
    replay = replay_group(items, with_lessons(trial, items))
    assert not replay.errors, replay.errors
    comparison = PlantComparison()
    comparison.add(replay)
    # What every policy pays alike: the unit cost of all demand that the first stock leaves.
    sold = slice(demand.history, demand.history + line.periods)
    unavoidable = sum(
        item.settings["unit_cost"] * (sum(row[2] for row in item.actuals[sold]) - item.counts[0][2])
        for item in items
    )
    rule = comparison.best_rule
    share = comparison.saving / (comparison.totals[rule].cost - unavoidable)
    print(f"{demand.name} at {line.load:.0%}, window {line.window}, {forecast}: saves {share:.1%}")
    for name in (PLANNER, rule):
        figures = comparison.figures(name)
        print(
            f"  {name}: avoidable cost {figures['cost'] - unavoidable:,.0f}, fill rate "
            f"{figures['fill_rate']:.1%}, plan change {figures['plan_change']:.2f}, past the limit "
            f"in {figures['blocks_over_limit']} periods",
            flush=True,
        )


def on_a_line(items: list[ItemData], line: Line) -> list[ItemData]:
    """The items on one line, whose times and capacity follow from their history alone."""
    uses = []
    load = 0.0
    for item in items:
        mean = fmean(row[2] for row in item.actuals[: line.demand.history])
        lasts = sqrt(2 * item.settings["setup_cost"] / (item.settings["holding_cost"] * mean))
        setup = round(_SETUP_IN_PERIODS * mean)
        uses.append({"resource": "line", "setup": setup, "unit": 1})
        load += mean + setup / max(lasts, 1)
    resources = {"line": ResourceData({"resource": "line", "capacity": round(load / line.load)})}
    return [
        replace(item, sharing=Sharing([use], resources))
        for item, use in zip(items, uses, strict=True)
    ]
