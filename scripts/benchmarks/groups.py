"""Large groups in real cycles on SQLite: time, gap, overload, and how still their plans hold.

The 314 jewelry items keep their own costs, and share the lines of the plant model's cases. Their
other weeks stand in as a past, with noisy forecasts, for the buffers to be measured on.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import insert, text

from planner.service.cycle.run import run_cycle
from planner.service.operator import group_adoption
from planner.service.operator.intent import Intent
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.schema.input_tables import INPUT_TABLES
from planner.store.schema.migrate import open_database
from scripts.benchmarks.harness import jewelry
from scripts.benchmarks.plant import read_cases

Tables = dict[str, list[dict[str, Any]]]
_MONDAY = date(2027, 1, 4)
_PAST_WEEKS = 26
_NEAR_WEEKS = 4
_NOISE = 0.2
"""The standard deviation of the log of sales over their forecast."""
_COSTS = ("setup_cost", "unit_cost", "holding_cost", "lost_sale_cost")


def run(quick: bool) -> None:
    cases = read_cases("jewelry")
    warm_up(cases["J314-1-95"]["problem"])
    seconds = 2 if quick else 10
    for name, limit in (("J314-1-95", seconds), ("J314-10-95", seconds / 5)):
        for buffer in ("none", "measured"):
            print(f"{name}, buffer = {buffer}, time_limit = {limit:g}")
            two_cycles(cases[name]["problem"], buffer, limit)
    with_alternatives(cases["J314-1-95"]["problem"], seconds)


def warm_up(problem: dict[str, Any]) -> None:
    line = {"name": "L1", "capacity": 2500}
    for buffer in ("none", "measured"):
        with _plant({"resources": [line], "items": problem["items"][:8]}, buffer) as database:
            _cycle(database, 0, 0.2)


def two_cycles(problem: dict[str, Any], buffer: str, time_limit: float) -> None:
    """A first cycle, and one a week later, after sales that differ from the forecast."""
    with _plant(problem, buffer) as database:
        print(f"  first cycle: {_cycle(database, 0, time_limit)}", flush=True)
        before = _near_lots(database)
        sales = [
            {"item": item["name"], "date": _MONDAY, "quantity": _noisy(item, 0, item["demand"][0])}
            for item in problem["items"]
        ]
        _insert(database, {"actuals": sales})
        figures = _cycle(database, 1, time_limit)
        after = _near_lots(database)
        moved = len(before.keys() ^ after.keys()) / (len(before) + len(after))
        changes = sum(abs(before.get(key, 0) - after.get(key, 0)) for key in before | after)
        change = changes / (sum(before.values()) + sum(after.values()))
        print(f"  a week later: {figures}; {moved:.0%} of near lots moved, change {change:.2f}")


def with_alternatives(problem: dict[str, Any], time_limit: float) -> None:
    with _plant(problem, "none", trade_off="stock_value") as database:
        figures = _cycle(database, 0, time_limit)
        [(count,)] = _rows(database, "SELECT count(*) FROM current_group_alternatives")
        choice = group_adoption.GroupChoice("L1", count)
        started = time.process_time()
        group_adoption.adopt(database, Settings(), choice, Intent(actor="benchmark"), amend=True)
        seconds = time.process_time() - started
        print(f"With {count} plans against stock value: {figures}; adopting takes {seconds:.1f} s")


@contextmanager
def _plant(problem: dict[str, Any], buffer: str, **columns: str) -> Iterator[Database]:
    with (
        TemporaryDirectory() as folder,
        open_database(f"sqlite:///{folder}/plant.db", announce=False) as database,
    ):
        tables = _tables(problem, buffer)
        tables["resources"] = [
            {"resource": line["name"], "capacity": line["capacity"], **columns}
            for line in problem["resources"]
        ]
        _insert(database, tables)
        yield database


def _tables(problem: dict[str, Any], buffer: str) -> Tables:
    tables: Tables = {name: [] for name in ("items", "uses", "stock", "forecasts", "actuals")}
    for item, own in zip(problem["items"], jewelry(104), strict=False):
        key = {"item": item["name"]}
        tables["items"].append(key | {cost: own[cost] for cost in _COSTS} | {"buffer": buffer})
        tables["uses"] += [key | use for use in item["uses"]]
        tables["stock"].append(key | {"date": _MONDAY, "quantity": item["opening_stock"]})
        for week in range(-_PAST_WEEKS, 53):
            row = key | {"date": _MONDAY + timedelta(weeks=week), "quantity": own["demand"][week]}
            tables["forecasts"].append(row)
            if week < 0:
                tables["actuals"].append(row | {"quantity": _noisy(item, week, row["quantity"])})
    return tables


def _noisy(item: dict[str, Any], week: int, forecast: float) -> int:
    draw = Random(f"{item['name']} {week}").lognormvariate(-(_NOISE**2) / 2, _NOISE)
    return round(forecast * draw)


def _cycle(database: Database, week: int, time_limit: float) -> str:
    """Run a cycle in this process, and describe it."""
    settings = Settings(workers=1, time_limit=time_limit, timezone="UTC")
    started = time.process_time()
    report = run_cycle(database, settings, _MONDAY + timedelta(weeks=week))
    seconds = time.process_time() - started
    assert not report.errors, next(iter(report.errors.values()))
    costs = "SELECT sum(cost), sum(cost - unit_cost), sum(cost * coalesce(gap, 0))"
    [(cost, avoidable, open_cost)] = _rows(database, f"{costs} FROM current_costs")
    [(over,)] = _rows(database, "SELECT count(*) FROM current_loads WHERE overtime > 0")
    [(short,)] = _rows(database, "SELECT sum(shortage) / sum(demand) FROM current_plans")
    if _rows(database, "SELECT 1 FROM current_costs WHERE method NOT LIKE 'plant%'"):
        return f"{seconds:.1f} s, and some items have no joint plan, so no gap is known"
    return (
        f"{seconds:.1f} s, gap {open_cost / cost:.3%} ({open_cost / avoidable:.1%} of the "
        f"{avoidable:,.0f} beside unit cost), {short:.2%} short, {over} weeks overloaded"
    )


def _near_lots(database: Database) -> dict[tuple[str, str], float]:
    """The lots of the weeks after the first, which both cycles plan."""
    first, last = (_MONDAY + timedelta(weeks=week) for week in (1, _NEAR_WEEKS))
    query = (
        "SELECT item, period_start, production FROM current_plans "
        f"WHERE production > 0 AND period_start BETWEEN '{first}' AND '{last}'"
    )
    return {(item, start): lot for item, start, lot in _rows(database, query)}


def _rows(database: Database, query: str) -> list[Any]:
    with database.read() as connection:
        return list(connection.execute(text(query)))


def _insert(database: Database, tables: Tables) -> None:
    with database.write() as connection:
        for name, rows in tables.items():
            connection.execute(insert(INPUT_TABLES[name]), rows)
