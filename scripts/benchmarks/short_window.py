"""The excess at a window of 6 with perfect forecasts, on demand that its end was not tuned on."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from planner.backtest.case import Case
from planner.backtest.forecasts import ForecastKind
from planner.backtest.planning import Cycle, Hindsight
from planner.backtest.replay import rival, roll
from planner.backtest.scores import Score, score
from planner.rolling.inputs.item_data import ItemData
from scripts.benchmarks.demand_sets import HELD_OUT, JEWELRY, DemandSet
from scripts.benchmarks.forecast_error import QUICK_ITEMS, SEED, trial_of

WINDOW = 6
_NO_LIMITS = {"capacity": None, "lost_sale_cost": None}


def run(quick: bool) -> None:
    """Jewelry with other weeks of the same kind, and the sets that only judge."""
    print(f"Excess at a window of {WINDOW}, on demand that the method was not tuned on:")
    for seed in (1, 2, 3):
        random = Random(seed)
        items = JEWELRY.items(QUICK_ITEMS if quick else JEWELRY.sample, seed, **_NO_LIMITS)
        moved = [_with_moved_weeks(item, random) for item in items]
        _compare(f"jewelry, weeks moved by up to 20%, seed {seed}", JEWELRY, moved)
    for data in HELD_OUT:
        items = data.items(QUICK_ITEMS if quick else data.sample, SEED, **_NO_LIMITS)
        _compare(data.name, data, items)


def _with_moved_weeks(item: ItemData, random: Random) -> ItemData:
    actuals = [
        (day, None, round(amount * random.uniform(0.8, 1.2))) for day, _, amount in item.actuals
    ]
    return replace(item, actuals=actuals)


def _compare(label: str, data: DemandSet, items: Sequence[ItemData]) -> None:
    """Over all periods, from an empty store."""
    data = replace(data, history=0)
    items = [replace(item, counts=[(1, data.day(0), 0)]) for item in items]
    trial = trial_of(data, items, ForecastKind.PERFECT, WINDOW)
    totals = {name: Score() for name in ("planner", "silver-meal", "hindsight")}
    for item in items:
        case = Case(item, trial)
        totals["planner"] += roll(case, Cycle(case))
        totals["silver-meal"] += roll(case, rival(case, "silver-meal"))
        totals["hindsight"] += score(case, Hindsight(case).production)
    best = totals.pop("hindsight")
    base = best.setup_cost + best.holding_cost
    excess = (f"{name} {(each.cost - best.cost) / base:.2%}" for name, each in totals.items())
    print(f"  {label}: {', '.join(excess)}", flush=True)
