"""The size of a database through a year of daily cycles, in which every item changes every day."""

from datetime import date, timedelta
from pathlib import Path

from planner.service.cycle.run import run_cycle
from planner.service.settings import Settings
from planner.store.database import Database
from scripts.benchmarks import scale_plant
from scripts.benchmarks.scale_plant import MONDAYS

_ITEMS = 50


def year_of_cycles(file: Path) -> None:
    settings = Settings.model_construct(database_url=f"sqlite:///{file}", workers=1)
    scale_plant.fill(settings.database_url, _ITEMS, len(MONDAYS))
    first, inputs = date.fromisoformat(MONDAYS[0]), file.stat().st_size
    with Database(settings.database_url) as database:
        for day in range(1, 366):
            with database.write() as connection:
                sql = connection.exec_driver_sql
                sql("UPDATE cycles SET finished_at = datetime(finished_at, '-1 day')")
                raised = "UPDATE forecasts SET quantity = quantity + 1 WHERE date = ?"
                sql(raised, (MONDAYS[day // 7 + 20],))
            report = run_cycle(database, settings, first + timedelta(days=day - 1))
            if report.unchanged or report.errors:
                raise AssertionError(f"Day {day} did not plan every item.")
            if day in (settings.retention_days, 365):
                with database.read() as connection:
                    pages, page, orders = connection.exec_driver_sql(
                        "SELECT *, (SELECT count(*) FROM orders) "
                        "FROM pragma_page_count, pragma_page_size"
                    ).one()
                added = f"{(pages * page - inputs) / _ITEMS / 1000:.0f} kB"
                print(f"{day} daily cycles add {added} and {orders / _ITEMS:.0f} orders an item")
