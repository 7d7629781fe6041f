"""Plants whose items share resources, and their loads worked out from the orders alone."""

from collections import Counter
from datetime import date, timedelta
from unittest.mock import patch

QUICK = {"window": 4, "time_limit": 2, "extend_window": False}
MUST_SERVE = {"lost_sale_cost": None, "capacity": None}


def add_user(plant, name, demand, resource="line", use=None, **columns):
    plant.item(name, demand, **{**MUST_SERVE, **columns})
    plant.insert("uses", item=name, resource=resource, **(use or {"unit": 1}))


def press(plant, capacity=40, **columns):
    """Alone, both items would make week 3's demand in week 3, and need 58 of the 40 hours."""
    plant.insert("resources", resource="press", capacity=capacity, unit="hours", **columns)
    use = {"setup": 4, "unit": 1}
    add_user(plant, "LID", [10, 10, 30], "press", use, setup_cost=20, holding_cost=1)
    add_user(plant, "TUB", [0, 5, 20], "press", use, setup_cost=20, holding_cost=3)


def run(plant, *as_of, **settings):
    report = plant.run(*as_of, **{**QUICK, **settings})
    assert not report.errors
    return report


def run_unhurried(plant, *as_of, **settings):
    """A tiny group's searches end with a proof. On a busy machine no clock may end them first."""
    with patch("planner.rolling.sharing.alternatives._SECONDS_AN_ITEM_PERIOD", 10):
        return run(plant, *as_of, time_limit=120, **settings)


def loads(plant, column="load", resource="line"):
    query = f"SELECT {column} FROM current_loads WHERE resource = :r ORDER BY period_start"
    return [value for (value,) in plant.sql(query, r=resource)]


def committed_by_week(plant, resource="line"):
    """What the orders take of a resource, by the Monday of the week of their release."""
    taken = Counter()
    for released, load in plant.sql(
        "SELECT release_date, setup + unit * quantity FROM committed_orders JOIN uses USING (item) "
        "WHERE resource = :r AND level = 1",
        r=resource,
    ):
        day = date.fromisoformat(released)
        taken[day - timedelta(days=day.weekday())] += load
    return taken
