"""A plant with two shared lines, lead times and customer orders, and each week's new inputs."""

from datetime import timedelta
from random import Random

from planner.store.bulk import insert_rows
from planner.store.schema.input_tables import INPUT_TABLES
from tests.faults.state import stock_up
from tests.plant import week

NAMES = [f"item {number:02}" for number in range(60)]
WINDOW = 4
SETTINGS = {"window": WINDOW, "alternatives": 2}
_LINES = {"press": NAMES[3:60:30], "oven": NAMES[7:60:40]}


def build(plant):
    stock_up(plant, NAMES, weeks=0)
    for name in NAMES[1::4]:
        plant.sql("UPDATE items SET lead_time = 1, setup_cost = 60 WHERE item = :item", item=name)
    for line, names in _LINES.items():
        trade_off = "stock_value" if line == "oven" else "none"  # Alternatives are slow to find.
        plant.insert("resources", resource=line, capacity=34 * len(names), trade_off=trade_off)
        for name in names:
            plant.insert("uses", item=name, resource=line, setup=3, unit=1)


def feed(plant, number, seed):
    """Replace the forecasts, counts and customer orders, as an ERP would in week `number`."""
    random = Random(f"{seed} {number}")
    mondays = [week(number + ahead) for ahead in range(WINDOW)]
    tables = {
        "forecasts": [(name, day, random.randrange(2, 60)) for name in NAMES for day in mondays],
        "stock": [(name, mondays[0], random.randrange(20)) for name in NAMES],
        "customer_orders": [
            (name, mondays[0] + timedelta(days=random.randrange(21)), random.randrange(10, 90))
            for name in random.sample(NAMES, 15)
        ],
    }
    with plant.database.write() as connection:
        for name, rows in tables.items():
            connection.execute(INPUT_TABLES[name].delete())
            insert_rows(connection, INPUT_TABLES[name], ("item", "date", "quantity"), rows)
