"""Jewelry items as chains through a year of real cycles: their methods, and the continuation."""

import json
from collections import Counter
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any
from unittest.mock import patch

from planner.lotsizing.chain import solver
from planner.lotsizing.core.problem import Problem
from planner.lotsizing.registry import parse, solve
from planner.service.cycle.run import run_cycle
from planner.service.settings import Settings
from planner.store.bulk import insert_rows
from planner.store.schema import input_tables
from planner.store.schema.migrate import open_database
from scripts.benchmarks.harness import jewelry, report
from scripts.benchmarks.scale_plant import MONDAYS

_WEEKS = 52
_FIRST_ITEM = 100
"""The continuation's rule for chains was chosen on the first 12 items."""
_SHAPES = (
    # For each level: its setup and holding cost as multiples of the item's, and its lead time.
    ((1, 1, 0), (0.35, 1.5, 1), (0.1, 3, 0)),
    ((1, 1, 2), (0.5, 1.3, 1)),
    ((1, 1, 1), (0, 1.2, 2), (0, 1.5, 1)),
)


@dataclass(frozen=True)
class Rolled:
    """What a run of weekly cycles stored: each plan's method and problem, and the orders."""

    methods: list[str]
    problems: list[dict[str, Any]]
    orders: dict[tuple[str, int, str], float]


def run(quick: bool) -> None:
    """Print both measurements."""
    items = 3 if quick else 9
    methods_of_a_year(_chains(items, 2 * _WEEKS), 6 if quick else _WEEKS)
    for window in (9,) if quick else (6, 9, 13):
        value_of_continuation(_chains(items, _WEEKS), window)


def methods_of_a_year(chains: dict[str, dict[str, Any]], cycles: int) -> None:
    """With a window of a year. Every twentieth plan is timed with and without netting."""
    rolled = _roll(chains, cycles, window=_WEEKS)
    counts = ", ".join(f"{count} {name}" for name, count in Counter(rolled.methods).most_common())
    print(f"{cycles} weekly cycles of {len(chains)} chains: {counts}")
    ours = general = 0.0
    sample = [parse(problem | {"compare": False}) for problem in rolled.problems[::20]]
    with patch.object(solver, "align", return_value=None):
        solve(sample[0])  # The general method loads its kernels.
    for problem in sample:
        cost, own_seconds = _timed(problem)
        with patch.object(solver, "align", return_value=None):
            general_cost, general_seconds = _timed(problem)
        assert abs(cost - general_cost) <= 1e-8 * cost, problem
        ours += own_seconds
        general += general_seconds
    report("a rolling chain", ours / len(sample), general / len(sample), "general method", 5)


def _timed(problem: Problem) -> tuple[float, float]:
    started = process_time()
    result = solve(problem)
    return result.plan.cost + (result.continuation_cost or 0), process_time() - started


def value_of_continuation(chains: dict[str, dict[str, Any]], window: int) -> None:
    """The cost of a year's committed orders, above that of one plan for the whole year."""
    excess = {}
    for extend_window in (True, False):
        orders = _roll(chains, _WEEKS, window=window, extend_window=extend_window).orders
        excess[extend_window] = mean(
            solve(_with_orders(name, chain, orders)).plan.cost / solve(chain).plan.cost - 1
            for name, chain in chains.items()
        )
    print(
        f"rolling chains, window {window}: {excess[True]:.2%} above the optimum with the "
        f"continuation, {excess[False]:.2%} without"
    )


def _chains(count: int, weeks: int) -> dict[str, dict[str, Any]]:
    """No lost sales, so the capacity is that of the peak week, and the shop opens with enough."""
    chains = {}
    for number, item in enumerate(jewelry(weeks)[_FIRST_ITEM : _FIRST_ITEM + count]):
        levels = [
            {
                "setup_cost": setup * item["setup_cost"],
                "holding_cost": holding * item["holding_cost"],
                "lead_time": lead_time,
            }
            for setup, holding, lead_time in _SHAPES[number % len(_SHAPES)]
        ]
        demand = item["demand"]
        levels[-1]["opening_stock"] = sum(demand[: 1 + sum(one["lead_time"] for one in levels)])
        keys = {"demand": demand, "capacity": max(demand), "levels": levels}
        chains[f"chain {number}"] = {"model": "chain", **keys}
    return chains


def _roll(chains: dict[str, dict[str, Any]], cycles: int, **changes: Any) -> Rolled:
    rolled = Rolled([], [], {})
    with TemporaryDirectory() as folder:
        url = f"sqlite:///{Path(folder, 'plant.db')}"
        settings = Settings.model_construct(database_url=url, workers=1, **changes)
        with open_database(url) as database:
            with database.write() as connection:
                for name, chain in chains.items():
                    _insert(connection, name, chain)
            for monday in MONDAYS[:cycles]:
                assert not run_cycle(database, settings, date.fromisoformat(monday)).errors
                with database.read() as connection:
                    for method, problem in connection.exec_driver_sql(
                        "SELECT method, problem FROM plans "
                        "WHERE cycle_id = (SELECT max(cycle_id) FROM plans)"
                    ):
                        rolled.methods.append(method)
                        rolled.problems.append(json.loads(problem))
            with database.read() as connection:
                for item, level, released, quantity in connection.exec_driver_sql(
                    "SELECT item, level, release_date, quantity FROM committed_orders"
                ):
                    rolled.orders[item, level, released] = quantity
    return rolled


def _insert(connection: Any, name: str, chain: dict[str, Any]) -> None:
    columns = ("item", "model", "capacity")
    insert_rows(connection, input_tables.items, columns, [(name, "chain", chain["capacity"])])
    rows = [(name, *week) for week in zip(MONDAYS, chain["demand"], strict=False)]
    insert_rows(connection, input_tables.forecasts, ("item", "date", "quantity"), rows)
    terms = ("setup_cost", "holding_cost", "lead_time")
    for number, level in enumerate(chain["levels"], 1):
        row = (name, number, *(level[key] for key in terms))
        insert_rows(connection, input_tables.levels, ("item", "level", *terms), [row])
        count = (name, number, MONDAYS[0], level.get("opening_stock", 0))
        insert_rows(connection, input_tables.stock, ("item", "level", "date", "quantity"), [count])


def _with_orders(
    name: str, chain: dict[str, Any], orders: dict[tuple[str, int, str], float]
) -> dict[str, Any]:
    levels = [
        level | {"fixed": [orders.get((name, number, monday), 0) for monday in MONDAYS[:_WEEKS]]}
        for number, level in enumerate(chain["levels"], 1)
    ]
    return chain | {"levels": levels}
