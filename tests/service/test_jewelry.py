"""Real demand through the whole service, for a year."""

import pytest

from tests.plant import Plant
from tests.service.jewelry import jewelry_week
from tests.shared_data import shared_path

ORDERS = "SELECT * FROM committed_orders ORDER BY order_id"


def roll(url, weeks):
    plant, orders = Plant(url), []
    with plant.database:
        for table in ("items", "forecasts", "stock"):
            file = shared_path(f"data/jewelry/{table}.csv")
            assert plant.command("import", table, file).code == 0
        for table in ("items", "forecasts", "stock"):
            plant.sql(f"DELETE FROM {table} WHERE item > 'J100'")
        for number in range(weeks):
            report = plant.run(jewelry_week(number))
            assert (report.items, report.errors) == (100, {})
            if number % 17 == 0:
                assert plant.run(jewelry_week(number)).orders == []
            before, orders = orders, plant.sql(ORDERS)
            assert orders[: len(before)] == before
    return orders


@pytest.mark.long
def test_a_year_of_cycles_commits_lasting_orders_and_postgres_begins_alike(postgres_url):
    orders = roll("sqlite:///plant.db", 52)
    assert len({order[1] for order in orders}) == 100
    first_quarter = roll(postgres_url, 13)
    assert len(first_quarter) > 300
    assert first_quarter == orders[: len(first_quarter)]
