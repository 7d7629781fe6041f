"""A cycle that repeats the last one nets only the groups for which anything has changed."""

import pytest

from planner.rolling.replan import replan_group
from planner.service.workers import batches, time_slice
from planner.store.schema.tables import CYCLE_RESULTS
from tests.faults.state import assert_whole, share_a_line, stock_up
from tests.fixtures.make_database import add_inputs
from tests.plant import MONDAY, week

DAY = f"'{week(2)}'"
OF_C = [
    "UPDATE forecasts SET quantity = quantity + 1e-13 WHERE item = 'C'",
    f"UPDATE forecasts SET end_date = '{week(3)}' WHERE item = 'C' AND date = {DAY}",
    f"UPDATE forecasts SET scenario = 'high' WHERE item = 'C' AND date = {DAY}",
    f"DELETE FROM forecasts WHERE item = 'C' AND date = {DAY}",
    "UPDATE items SET min_lot = 2 WHERE item = 'C'",
    f"INSERT INTO stock (item, date, quantity) VALUES ('C', '{MONDAY}', 5)",
    f"INSERT INTO receipts (item, date, quantity) VALUES ('C', {DAY}, 5)",
    "UPDATE receipts SET awaited = true",
    f"INSERT INTO customer_orders (item, date, quantity) VALUES ('C', {DAY}, 5)",
    f"INSERT INTO calendar (item, date, capacity) VALUES ('C', {DAY}, 90)",
    "INSERT INTO discounts (item, above, factor) VALUES ('C', 50, 0.9)",
    "INSERT INTO scenarios (item, scenario) VALUES ('C', 'high')",
    f"INSERT INTO forecasts (item, date, quantity) VALUES ('c ', {DAY}, 5)",
    "UPDATE orders SET quantity = quantity + 1 WHERE item = 'C'",
    f"INSERT INTO held_periods VALUES ('C', 1, '{week(4)}')",
    f"INSERT INTO overrides VALUES ('C', '{week(3)}', '2027-01-24', 9, NULL, 1)",
]
OF_THE_LINE = [
    "UPDATE resources SET capacity = 56",
    "UPDATE uses SET setup = 2 WHERE item = 'B'",
    f"INSERT INTO closed_days (date, resource) VALUES ({DAY}, 'line')",
    "DELETE FROM uses WHERE item = 'B'",
]
OF_ALL = [
    f"INSERT INTO closed_days (date) VALUES ({DAY})",
    f"INSERT INTO calendar (date, setup_cost) VALUES ({DAY}, 12)",
    "INSERT INTO actuals (item, date, quantity) VALUES ('C', '2027-01-03', 5)",
]


def test_every_kind_of_change_is_noticed_and_nothing_else(plant, monkeypatch):
    def netted(as_of=MONDAY, **settings):
        seen.clear()
        assert plant.run(as_of, window=4, **settings).errors == {}
        return "".join(sorted(seen))

    def watched(group, rules):
        seen.extend(group.names)
        return replan_group(group, rules)

    seen = []
    stock_up(plant)
    share_a_line(plant)
    monkeypatch.setattr(time_slice, "replan_group", watched)
    assert (netted(), netted()) == ("ABC", "")
    kinds = [(OF_C, "C"), (OF_THE_LINE, "AB"), (OF_ALL, "ABC")]
    if not plant.database.is_sqlite:
        kinds = [(OF_C[:2], "C")]  # Only the forecasts' SQL differs.
    for changes, expected in kinds:
        for change in changes:
            plant.sql(change)
            assert netted() == expected, change
    assert netted() == ""
    assert netted(fence=2) == netted(MONDAY.replace(day=5), fence=2) == "ABC"
    assert_whole(plant)


def test_a_failed_item_is_tried_by_every_cycle(sqlite_plant):
    sqlite_plant.item(demand=[-1])
    assert sqlite_plant.run().errors == sqlite_plant.run().errors != {}


def test_the_kept_rows_are_those_that_netting_again_gives(sqlite_plant, monkeypatch):
    def rows(table, cycle_id):
        query = f"SELECT * FROM {table.name} WHERE cycle_id = {cycle_id}"
        return sorted((row[1:] for row in sqlite_plant.sql(query)), key=repr)

    add_inputs(sqlite_plant)
    sqlite_plant.run()
    with monkeypatch.context() as patch:
        patch.setattr(time_slice, "replan_group", lambda *_: pytest.fail("An item was netted."))
        carried = sqlite_plant.run()
    monkeypatch.setattr(batches, "_is_as_last_time", lambda *_: False)
    netted = sqlite_plant.run()
    carried.cycle_id += 1
    assert carried == netted
    for table in CYCLE_RESULTS:
        assert rows(table, 2) == rows(table, 3)
