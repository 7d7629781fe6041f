"""Real demand through the whole service, for a year."""

from tests.plant import Plant
from tests.service.jewelry import jewelry_week
from tests.shared_data import shared_path

ORDERS = "SELECT * FROM committed_orders ORDER BY order_id"


def roll_for_a_year(url):
    plant, orders = Plant(url), []
    with plant.database:
        for table in ("items", "forecasts", "stock"):
            file = shared_path(f"data/jewelry/{table}.csv")
            assert plant.command("import", table, file).code == 0
        for number in range(52):
            report = plant.run(jewelry_week(number))
            assert (report.items, report.errors) == (314, {})
            if number % 17 == 0:
                assert plant.run(jewelry_week(number)).orders == []
            before, orders = orders, plant.sql(ORDERS)
            assert orders[: len(before)] == before
    return orders


def test_a_year_of_cycles_commits_the_same_lasting_orders_on_both_databases(postgres_url):
    orders = roll_for_a_year("sqlite:///plant.db")
    assert len({order[1] for order in orders}) == 314
    assert roll_for_a_year(postgres_url) == orders
