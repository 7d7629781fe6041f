"""A plant to test on: a database, plain SQL into it, and the command line in this process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import text

from planner.cli.main import main
from planner.service.settings import Settings
from planner.store.schema.migrate import open_database

MONDAY = date(2027, 1, 4)
USUAL_ITEM = {"setup_cost": 10, "holding_cost": 1, "lost_sale_cost": 100, "capacity": 100}


def week(number):
    """The Monday of a week. Week 1 starts on `MONDAY`."""
    return MONDAY + timedelta(weeks=number - 1)


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def command(*arguments):
    """Run `planner` with these arguments, in this process."""
    out, err = io.StringIO(), io.StringIO()
    code = 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
    return Finished(code, out.getvalue(), err.getvalue())


class Plant:
    def __init__(self, url):
        self.url = url
        self.database = open_database(url)

    def settings(self, **changes):
        return Settings(**{"database_url": self.url, "timezone": "UTC", "workers": 1, **changes})

    def command(self, *arguments):
        return command(*arguments, "--database-url", self.url)

    def sql(self, statement, **values):
        """Run a statement as another system would. Dates come back as ISO text."""
        values = {key: _plain(value) for key, value in values.items()}
        with self.database.write() as connection:
            result = connection.execute(text(statement), values)
            return [tuple(map(_plain, row)) for row in result] if result.returns_rows else None

    def insert(self, table, **values):
        marks = ", ".join(f":{column}" for column in values)
        self.sql(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", **values)

    def item(self, name="A", demand=(), stock=0, **columns):
        """Add an item with weekly demand and a count, both from week 1."""
        self.insert("items", item=name, **{**USUAL_ITEM, **columns})
        self.forecast(name, demand)
        if stock is not None:
            self.insert("stock", item=name, date=MONDAY, quantity=stock)

    def forecast(self, name, demand, first_week=1, **columns):
        for number, quantity in enumerate(demand, first_week):
            self.insert("forecasts", item=name, date=week(number), quantity=quantity, **columns)

    def run(self, as_of=MONDAY, dry_run=False, **settings):
        from planner.service.cycle.run import run_cycle

        return run_cycle(self.database, self.settings(**settings), as_of, dry_run=dry_run)

    def orders(self, item="A"):
        return self.sql(
            "SELECT release_date, quantity FROM committed_orders WHERE item = :item "
            "ORDER BY release_date, level",
            item=item,
        )

    def plan(self, column="production", item="A"):
        query = f"SELECT {column} FROM current_plans WHERE item = :item ORDER BY period_start"
        return [value for (value,) in self.sql(query, item=item)]

    def alerts(self, item="A"):
        return dict(self.sql("SELECT kind, message FROM current_alerts WHERE item = :i", i=item))


def _plain(value):
    return value.isoformat() if isinstance(value, date) else value
