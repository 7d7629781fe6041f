"""A backtest of a sample of the plant, cut down to what the overview shows.

It runs in a background process: see `launcher`.
"""

import os
from datetime import date

from planner.backtest.comparison import Comparison
from planner.backtest.forecasts import ForecastKind
from planner.backtest.models.policies import PLANNER
from planner.backtest.run import run_backtest
from planner.errors import BadInput
from planner.rolling.uncertainty.sample import sample_of
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.inputs.groups import item_names
from planner.store.inputs.history import demand_span
from planner.store.overview.backtests import BacktestResult, Saving

_LOWEST_PRIORITY = 19


def backtest_sample(
    settings: Settings, first: date, last: date, forecast: ForecastKind, most_items: int
) -> BacktestResult:
    """Replay at most that many items, on one core and only when nothing else wants it."""
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    with Database(settings.database_url) as database:
        with database.read() as connection:
            names = item_names(connection)
            stored = demand_span(connection)
        if stored is None or stored[0] > last or stored[1] < first:
            raise BadInput(
                f"There is no demand from {first} to {last} to replay. Load past actuals and "
                "forecasts, or choose other days."
            )
        tried = sample_of(names, most_items)
        alone = settings.model_copy(update={"workers": 1})
        comparison = run_backtest(database, alone, max(first, stored[0]), last, forecast, tried)
    if not comparison.has_figures:
        failures = [f'"{name}" failed. {error}' for name, error in comparison.errors.items()]
        raise BadInput(" ".join(["No item can be replayed.", *comparison.notes, *failures[:1]]))
    model_notes = [f"{each.model}: {note}" for each in comparison.models for note in each.notes]
    return BacktestResult(
        first_day=comparison.trial.rules.as_of,
        last_day=comparison.last_day,
        periods=comparison.trial.periods,
        plant_items=len(names),
        tried_items=len(tried),
        is_sample=len(tried) < len(names),
        failed_items=len(comparison.errors),
        savings=_savings(comparison),
        notes=[*comparison.notes, *model_notes],
    )


def _savings(comparison: Comparison) -> list[Saving]:
    """A line for each model. They do not add up: some items are replayed as single too."""
    savings = []
    if comparison.item_costs:
        rule = comparison.best_rule
        costs = (comparison.totals[rule].cost, comparison.totals["planner"].cost)
        items = len(comparison.item_costs)
        savings.append(_saving("single", items, rule, *costs, comparison.verdict))
    for each in comparison.models:
        costs = (each.totals[each.best_rule].cost, each.totals[PLANNER].cost)
        savings.append(_saving(each.model, each.items, each.best_rule, *costs, each.verdict))
    return savings


def _saving(
    model: str, items: int, rule: str, rule_cost: float, planner_cost: float, verdict: str
) -> Saving:
    return Saving(
        model=model,
        items=items,
        best_rule=rule,
        rule_cost=round(rule_cost, 2),
        planner_cost=round(planner_cost, 2),
        saving=round(rule_cost - planner_cost, 2) + 0.0,
        verdict=verdict,
    )
