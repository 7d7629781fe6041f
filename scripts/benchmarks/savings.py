"""What the planner saves on real demand, by the real backtest: with perfect forecasts here, and
with wrong ones in `forecast_error`."""

from dataclasses import dataclass
from datetime import date
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import func, insert, select, update

from planner.backtest.comparison import Comparison
from planner.backtest.forecasts import ForecastKind
from planner.backtest.run import run_backtest
from planner.service.exchange.imports import import_file
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.inputs.groups import item_names
from planner.store.schema.input_tables import actuals, items
from planner.store.schema.migrate import open_database
from scripts.benchmarks import forecast_error, short_window
from scripts.benchmarks.demand_sets import A_YEAR, ECONOMIC_PERIODS
from scripts.benchmarks.harness import SHARED, Unavailable

WINDOWS = (6, 13, 26)
TARGETS = {6: 0.025, 13: 0.003, 26: 0.0002}
"""The most excess allowed on the jewelry demand, by window."""
QUICK_ITEMS = 5


@dataclass(frozen=True)
class DataSet:
    name: str
    period: str
    first: date
    last: date
    file: str | None = None
    """Demand alone, for which costs are invented."""
    every: int = 1


DATA_SETS = (
    DataSet("jewelry", "week", date(1998, 1, 26), date(2000, 6, 5)),
    DataSet(
        "car parts",
        "month",
        *(date(1998, 1, 1), date(2002, 3, 1)),
        file="carparts.csv",
        every=10,
    ),
    DataSet(
        "SupplyGraph",
        "day",
        *(date(2023, 1, 1), date(2023, 8, 9)),
        file="supplygraph_sales_order_units.csv",
    ),
)


def run(quick: bool) -> None:
    """Forecasts that are wrong, and then the window's end with perfect ones."""
    if not (SHARED / "data").exists():
        raise Unavailable("../shared/data is absent")
    forecast_error.run(quick)
    short_window.run(quick)
    for data in DATA_SETS:
        with (
            TemporaryDirectory() as folder,
            open_database(f"sqlite:///{Path(folder, 'plant.db')}") as database,
        ):
            load(database, data)
            with database.read() as connection:
                names = item_names(connection)[: QUICK_ITEMS if quick else None]
            print(f"{data.name}, {len(names)} items", flush=True)
            compare_windows(database, data, names)


def load(database: Database, data: DataSet) -> None:
    """Import a set. One without costs gets setups that make 2, 3, 4 or 6 periods economic."""
    if not data.file:
        for table in ("items", "forecasts", "stock"):
            import_file(database, table, SHARED / "data" / "jewelry" / f"{table}.csv")
        return
    import_file(database, "actuals", SHARED / "data" / "as-published" / data.file)
    holding = 50 * 0.26 / A_YEAR[data.period]
    usual = {"unit_cost": 50, "lost_sale_cost": 100, "holding_cost": holding}
    means = select(actuals.c.item, func.avg(actuals.c.quantity)).group_by(actuals.c.item)
    with database.write() as connection:
        found = sorted(map(tuple, connection.execute(means)))[:: data.every]
        rows = [
            usual | {"item": item, "setup_cost": round(lasts**2 * holding * mean / 2, 2)}
            for (item, mean), lasts in zip(found, cycle(ECONOMIC_PERIODS))
        ]
        connection.execute(insert(items), rows)


def compare_windows(database: Database, data: DataSet, names: list[str]) -> None:
    with database.write() as connection:
        connection.execute(update(items).values(capacity=None, lost_sale_cost=None))
    judged = not data.file and len(names) > QUICK_ITEMS
    print("  Excess with perfect forecasts, unlimited capacity and no lost sales:")
    for window in WINDOWS:
        plain, ours = (
            _backtest(database, data, names, data.first, window=window, extend_window=extend)
            for extend in (False, True)
        )
        excess = {policy.name: policy.excess or 0 for policy in ours.policies}
        verdict = "met" if excess["planner"] <= TARGETS[window] else "MISSED"
        target = f" (target {TARGETS[window]:.2%}: {verdict})" if judged else ""
        rules = dict.fromkeys(("silver-meal", ours.best_rule))
        print(
            f"    window {window}: planner {excess['planner']:.3%}{target}, not extended "
            f"{plain.policies[0].excess:.3%}, "
            + ", ".join(f"{rule} {excess[rule]:.3%}" for rule in rules),
            flush=True,
        )


def _backtest(
    database: Database,
    data: DataSet,
    names: list[str],
    first: date,
    **settings: object,
) -> Comparison:
    chosen = Settings(period=data.period, **settings)
    found = run_backtest(database, chosen, first, data.last, ForecastKind.PERFECT, names)
    if found.errors:
        raise AssertionError(f"Items failed: {found.errors}")
    return found
