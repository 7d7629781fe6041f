"""The service beside a simulated plant, every day for a year, told the truth in several ways.

Each way of reporting has its own copy of each product, as an item of one database.
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import text

from planner.service.cycle.run import run_cycle
from planner.service.exchange.imports import import_file
from tests.rolling.simulated_plant import DAY, FIRST_DAY, HOLIDAYS, Product


@dataclass(frozen=True)
class Way:
    counts_daily: bool
    has_actuals: bool
    reports_receipts: bool
    by_file: bool = False

    @property
    def tells_all(self):
        """Whether the facts determine the stock and what is on order, every day."""
        return self.reports_receipts or (self.counts_daily and self.has_actuals)


WAYS = {
    "daily counts": Way(True, False, True),
    "daily counts, implied": Way(True, False, False),
    "daily counts and actuals, implied": Way(True, True, False),
    "weekly counts": Way(False, True, True),
    "weekly counts, implied": Way(False, True, False),
    "weekly counts, by file": Way(False, True, True, by_file=True),
}
# The first two keep so much stock that they never run out, as an empty shelf hides its demand from
# a count. The third often does.
KINDS = {
    "bolt": {"setup_cost": 300, "capacity": 400, "safety_stock": 300},
    "pump": {"setup_cost": 60, "lead_time_days": 3, "safety_stock": 300, "lot_multiple": 10},
    "seal": {"setup_cost": 150, "lead_time": 1, "lost_sale_cost": 20},
}
SETTINGS = {"working_days": "mon-fri", "window": 8}


class Year:
    def __init__(self, plant, seed):
        self.plant = plant
        self.settings = plant.settings(**SETTINGS)
        self.products = {
            (kind, way): Product(kind, seed, weekly_demand=120, stock=400)
            for kind in KINDS
            for way in WAYS
        }
        self.orders = defaultdict(list)
        self.rows = defaultdict(list)
        for first, last in HOLIDAYS:
            plant.insert("closed_days", date=first, end_date=last)
        for (kind, way), product in self.products.items():
            # The ways tell of different sales, so their measured errors would differ.
            columns = {"holding_cost": 0.5, "buffer": "none", **KINDS[kind]}
            plant.insert("items", item=f"{kind}/{way}", **columns)
            for monday in (FIRST_DAY + 7 * number * DAY for number in range(62)):
                self.tell("forecasts", kind, way, monday, product.forecast(monday), by_file=False)

    def tell(self, table, kind, way, day, quantity, by_file=None, **more):
        row = {"item": f"{kind}/{way}", "date": day.isoformat(), "quantity": quantity, **more}
        self.rows[table, WAYS[way].by_file if by_file is None else by_file].append(row)

    def report(self, today):
        """Tell the service what happened yesterday, and how things stand."""
        is_monday = today.weekday() == 0
        for (kind, name), product in self.products.items():
            way = WAYS[name]
            if way.counts_daily or is_monday:
                self.tell("stock", kind, name, today, product.stock)
            if way.has_actuals and product.sold:
                self.tell("actuals", kind, name, today - DAY, product.sold)
            # An open list is the whole plant's: it comes by file on Mondays, and else by SQL.
            for order in product.customer_orders:
                self.tell(
                    "customer_orders",
                    kind,
                    name,
                    order.due,
                    order.open,
                    is_monday,
                    reference=order.name,
                )
            for order in product.purchases:
                self.tell("receipts", kind, name, order.due, order.open, is_monday, awaited=True)
            for order_id, quantity in product.received.items() if way.reports_receipts else ():
                row = {"order_id": order_id, "action": "receive", "quantity": quantity}
                self.rows["order_reports", False].append(row | {"date": (today - DAY).isoformat()})
        self.send()

    def send(self):
        with self.plant.database.write() as connection:
            for table in ("customer_orders", "receipts"):
                connection.execute(text(f"DELETE FROM {table}"))
            for (table, by_file), rows in self.rows.items():
                if not by_file:
                    marks = ", ".join(f":{column}" for column in rows[0])
                    insert = f"INSERT INTO {table} ({', '.join(rows[0])}) VALUES ({marks})"
                    connection.execute(text(insert), rows)
        for (table, by_file), rows in self.rows.items():
            if by_file:
                lines = [rows[0], *(row.values() for row in rows)]
                quoted = (",".join(f'"{cell}"' for cell in line) for line in lines)
                file = Path("rows.csv")
                file.write_text("\n".join(quoted))
                import_file(self.plant.database, table, file, settings=self.settings)
        self.rows.clear()

    def plan(self, today):
        """Run a cycle, and return the problems that it solved."""
        report = run_cycle(self.plant.database, self.settings, today)
        assert report.errors == {}
        newest = "cycle_id = (SELECT max(cycle_id) FROM cycles)"
        self.new_orders = self.plant.sql(
            f"SELECT item, order_id, release_date, due_date, quantity FROM orders WHERE {newest}"
        )
        problems = self.plant.sql(f"SELECT item, problem FROM plans WHERE {newest}")
        return {tuple(item.split("/")): json.loads(problem) for item, problem in problems}

    def live(self, today):
        for item, order_id, release, due, quantity in self.new_orders:
            key = tuple(item.split("/"))
            self.orders[key].append((release, due, quantity))
            self.products[key].start_lot(order_id, date.fromisoformat(due), int(quantity))
        for product in self.products.values():
            product.live(today)


@pytest.mark.long
def test_a_year_of_daily_cycles_agrees_with_the_plant_in_every_way(sqlite_plant):
    year = Year(sqlite_plant, seed=1)
    checks = defaultdict(int)
    for today in (FIRST_DAY + number * DAY for number in range(365)):
        year.report(today)
        for (kind, name), problem in year.plan(today).items():
            product = year.products[kind, name]
            way = WAYS[name]
            stock = problem.get("opening_stock", 0)
            on_order = sum(filter(None, problem.get("fixed", []) + problem.get("receipts", [])))
            place = f"{kind}, {name}, {today}"
            if way.tells_all or way.counts_daily or today.weekday() == 0:
                assert stock == product.stock, place
            if way.has_actuals or way.reports_receipts:
                assert stock + on_order == product.stock + product.on_order, place
            else:
                checks["guessed"] += 1
                checks["wrong"] += on_order != product.on_order
                assert abs(on_order - product.on_order) <= product.weekly_demand / 2, place
            checks["late"] += product.is_late(today)
            checks["empty"] += product.stock == 0
        year.live(today)
    # Counts alone cannot tell a small late lot from brisk sales.
    assert checks["wrong"] < checks["guessed"] / 10
    assert checks["late"] > 100 and checks["empty"] > 10
    for kind in KINDS:
        told = [name for name, way in WAYS.items() if way.tells_all]
        told = [name for name in told if WAYS[name].has_actuals or kind != "seal"]
        assert len(year.orders[kind, told[0]]) > 10
        for name in told:
            assert year.orders[kind, name] == year.orders[kind, told[0]], (kind, name)
