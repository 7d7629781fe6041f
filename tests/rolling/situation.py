"""The plant of the situations: setup 10, holding 1, 100 a week for four weeks, and a count of 0."""

from datetime import date, timedelta
from pathlib import Path

from tests.plant import MONDAY

MODELS = ["single", "scenarios", "budget", "stock", "chain"]
TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY = (
    MONDAY + timedelta(days=number) for number in range(1, 7)
)


def january(day):
    return date(2027, 1, day)


def add_item(plant, name="A", demand=(100,) * 4, stock=0, model="single", **columns):
    """An item of any model. A chain has only the factory, unless the test adds a level."""
    columns = {"capacity": None, "lost_sale_cost": None, "model": model} | columns
    plant.item(name, demand, stock, **columns)
    if model == "chain":
        plant.insert("levels", item=name, level=1)


def add_warehouse(plant, stock=0, **columns):
    plant.insert("levels", item="A", level=2, **{"setup_cost": 1, "holding_cost": 2} | columns)
    plant.insert("stock", item="A", level=2, date=MONDAY, quantity=stock)


def add_rows(plant, table, rows, item="A", **columns):
    """Add a row for each date: quantity."""
    for day, quantity in rows.items():
        plant.insert(table, item=item, date=day, quantity=quantity, **columns)


def import_text(plant, table, text, *flags):
    Path("rows.csv").write_text(text)
    finished = plant.command("import", table, "rows.csv", *flags)
    assert finished.code == 0, finished.err
    return finished


def run(plant, as_of=MONDAY, **settings):
    """Run a cycle in which no item may fail, and return its new orders' quantities."""
    report = plant.run(as_of, **settings)
    assert report.errors == {}
    return [order.quantity for order in report.orders]


def problem(plant, item="A"):
    """The problem that was solved, with the keys of a chain's last level at the top."""
    found = plant.command("show", "problem", item).json
    return found | found.get("levels", [{}])[-1]


def opening_stock(plant, item="A"):
    return problem(plant, item).get("opening_stock", 0)


def dated_orders(plant):
    query = "SELECT release_date, due_date, quantity FROM committed_orders ORDER BY 1, level"
    return plant.sql(query)


def messages(plant, kind):
    query = "SELECT message FROM current_alerts WHERE kind = :kind"
    return [message for (message,) in plant.sql(query, kind=kind)]
