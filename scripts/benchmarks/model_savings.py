"""What the `scenarios`, `budget`, `stock` and `chain` models save on jewelry, by the backtest."""

from collections.abc import Callable
from dataclasses import replace
from math import sqrt
from statistics import fmean

from planner.backtest.case import Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.lessons import with_lessons
from planner.backtest.models.comparison import ModelComparison
from planner.backtest.models.outcomes import Outcome
from planner.backtest.models.policies import ONE_FORECAST, PLANNER
from planner.backtest.models.replay import replay_model
from planner.rolling.inputs.item_data import ItemData
from planner.service.settings import Settings
from scripts.benchmarks.demand_sets import JEWELRY
from scripts.benchmarks.harness import SHARED, Unavailable

_SEED = 19
_WEEKS = 52
_WINDOW = 13
_ITEMS = 12
_SCENARIO_ITEMS = 6
_SCENARIO_SECONDS = 0.3
"""A scenarios item spends most of its time limit on a proof, and not on its plan."""
_FORECASTS = (ForecastKind.PERFECT, ForecastKind.SMOOTHING)
_LEVELS = ((1, 1, 0), (0.35, 1.5, 1), (0.1, 3, 0))
"""For each level: its setup and holding cost as multiples of the item's, and its lead time."""


def run(quick: bool) -> None:
    """A year after a year of history. Limits and scenarios follow from that history alone."""
    if not (SHARED / "data").exists():
        raise Unavailable("../shared/data is absent")
    for name in SHAPES:
        for forecast in _FORECASTS:
            compare(name, forecast, quick)
    compare("scenarios", ForecastKind.SMOOTHING, quick, buffer="none")
    for forecast in _FORECASTS:
        compare("scenarios", forecast, quick, choose="expected")


def compare(shape: str, forecast: ForecastKind, quick: bool, **columns: str) -> None:
    """Print the planner beside the rule that is cheapest over the whole sample."""
    plant = JEWELRY.items(_ITEMS, _SEED, **columns)
    rules = Settings(window=_WINDOW).rules(JEWELRY.day(JEWELRY.history))
    trial = with_lessons(Trial(rules, _WINDOW if quick else _WEEKS, forecast), plant)
    count = _SCENARIO_ITEMS if shape == "scenarios" else _ITEMS
    items = plant[: 1 if quick else count]
    replays = [replay_model(SHAPES[shape](item), trial) for item in items]
    comparison = ModelComparison(replays[0].model)
    for replay in replays:
        comparison.add(replay)
    rule = comparison.best_rule
    # What every policy pays alike: the unit cost of all demand that the first stock leaves.
    unavoidable = sum(
        item.settings["unit_cost"] * (replay.outcomes[PLANNER].demand - item.counts[0][2])
        for item, replay in zip(items, replays, strict=True)
    )
    share = comparison.saving / (comparison.totals[rule].cost - unavoidable)
    wins = sum(each.outcomes[PLANNER].cost < each.outcomes[rule].cost for each in replays)
    label = ", ".join([shape, forecast, *(f"{key} = {word}" for key, word in columns.items())])
    print(f"{label}: saves {share:.1%}, cheaper on {wins} of {len(items)} items")
    for name in (PLANNER, ONE_FORECAST, rule):
        if name in comparison.totals:
            print(f"  {name}: {_described(comparison.totals[name], unavoidable)}", flush=True)


def _described(total: Outcome, unavoidable: float) -> str:
    return (
        f"avoidable cost {total.cost - unavoidable:,.0f}, fill rate "
        f"{1 - total.short / total.demand:.1%}, total stock {total.total_stock:,.0f}, "
        f"over the limit {total.over_limit:,.0f} in {total.blocks_over_limit:.0f} blocks"
    )


def _mean_demand(item: ItemData) -> float:
    return fmean(quantity for *_, quantity in item.actuals[: JEWELRY.history])


def _economic_lot(item: ItemData) -> float:
    return sqrt(
        2 * item.settings["setup_cost"] * _mean_demand(item) / item.settings["holding_cost"]
    )


def _scenarios(item: ItemData) -> ItemData:
    """A quarter of the mean less, or half of it more, in each week."""
    mean = round(_mean_demand(item))
    scenarios = {"base": (1, 0.6), "low": (0.75, 0.2), "high": (1.5, 0.2)}
    return replace(
        item,
        settings={**item.settings, "model": "scenarios", "time_limit": _SCENARIO_SECONDS},
        forecasts=[
            (name, JEWELRY.day(JEWELRY.history + week), None, float(round(mean * factor)))
            for name, (factor, _) in scenarios.items()
            for week in range(_WEEKS)
        ],
        scenarios=[
            {"scenario": name, "probability": chance} for name, (_, chance) in scenarios.items()
        ],
    )


def _budget(item: ItemData) -> ItemData:
    """Emissions of 1 a unit made and 0.25 a unit held, and a quarter's limit on them.

    The limit allows 13 weeks of mean demand with 25% to spare, and half the economic lots' stock.
    """
    limit = round(13 * (1.25 * _mean_demand(item) + 0.25 * _economic_lot(item) / 4))
    budget = {"expenditure_unit": 1, "expenditure_holding": 0.25, "expenditure_limit": limit}
    blocks = {"block": "13", "block_start": JEWELRY.day(JEWELRY.history)}
    return replace(item, settings={**item.settings, "model": "budget", **budget, **blocks})


def _stock(item: ItemData) -> ItemData:
    """A limit of 60% of the mean stock that economic lots leave, which is half a lot."""
    limit = round(0.6 * _WINDOW * _economic_lot(item) / 2)
    return replace(item, settings={**item.settings, "model": "stock", "stock_limit": limit})


def _chain(item: ItemData) -> ItemData:
    """A factory, a warehouse a week away and a shop, which has the first stock."""
    levels = [
        {
            "level": level,
            "setup_cost": setup * item.settings["setup_cost"],
            "holding_cost": holding * item.settings["holding_cost"],
            "lead_time": lead_time,
        }
        for level, (setup, holding, lead_time) in enumerate(_LEVELS, 1)
    ]
    counts = [(len(levels), *count[1:]) for count in item.counts]
    return replace(item, settings={**item.settings, "model": "chain"}, levels=levels, counts=counts)


SHAPES: dict[str, Callable[[ItemData], ItemData]] = {
    "scenarios": _scenarios,
    "budget": _budget,
    "stock": _stock,
    "chain": _chain,
}
