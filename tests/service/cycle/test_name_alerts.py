"""Rows under a name that is no item's (situation 15 of the position)."""

import pytest

from planner.rolling.near_names import loose_key
from planner.store.schema.input_tables import ITEM_TABLES
from tests.plant import MONDAY

DATED = {"date": MONDAY, "quantity": 300}
ROWS = {
    "forecasts": DATED,
    "stock": DATED,
    "actuals": DATED,
    "receipts": DATED,
    "customer_orders": DATED,
    "uses": {"resource": "line"},
    "calendar": {"date": MONDAY, "capacity": 0},
    "discounts": {"above": 10, "factor": 0.9},
    "scenarios": {"scenario": "high"},
    "levels": {"level": 1},
}


def test_a_near_name_is_found_in_every_input_table(plant):
    for table in ITEM_TABLES:
        plant.item(f"{table.name.upper()}-1", demand=[10])
        plant.insert(table.name, item=f"{table.name} 01", **ROWS[table.name])
    plant.run()
    for table in ITEM_TABLES:
        message = plant.alerts(f"{table.name.upper()}-1")["near_name"]
        assert f'under "{table.name} 01", which is no item: 1 in {table.name}' in message


def test_the_alert_lasts_until_its_command_is_run(plant):
    plant.item("00123", demand=[100] * 4, stock=None)
    plant.insert("stock", item="123", **DATED)
    for unchanged in (0, 1):
        assert plant.run(fence=0, commit_limit=0).unchanged == unchanged
        message = plant.alerts("00123")["near_name"]
        assert "1 in stock (dated 2027-01-04)" in message
    assert "`planner item rename 123 00123`" in message
    assert plant.command("item", "rename", "123", "00123").code == 0
    assert "near_name" not in plant.alerts("00123")
    plant.run()
    assert (plant.plan(item="00123"), plant.alerts("00123")) == ([0, 0, 0, 100], {})


def test_only_demand_raises_an_alert_for_a_name_that_is_near_no_item(sqlite_plant):
    plant = sqlite_plant
    plant.item("AB-1", demand=[10])
    plant.item("ab-1", demand=[10])
    for table, row in ROWS.items():
        plant.insert(table, item=f"only {table}", **row)
    plant.insert("calendar", date=MONDAY, capacity=50)
    plant.sql("INSERT INTO stock VALUES (CAST(x'47E9' AS text), 1, '2027-01-04', 1)")
    plant.sql("INSERT INTO stock VALUES (x'47E9', 1, '2027-01-04', 1)")
    plant.run()
    assert plant.sql("SELECT item, kind FROM current_alerts ORDER BY item") == [
        ("only customer_orders", "unknown_item"),
        ("only forecasts", "unknown_item"),
    ]


def test_a_command_in_an_alert_is_safe_to_paste(sqlite_plant):
    sqlite_plant.item("$(a) 1", demand=[10])
    sqlite_plant.insert("stock", item="-$(a)1", **DATED)
    sqlite_plant.run()
    assert "rename -- '-$(a)1' '$(a) 1'`" in sqlite_plant.alerts("$(a) 1")["near_name"]


@pytest.mark.parametrize(
    "name", ["ab-1", "AB-1 ", "AB\u00a01", "AB_01", "AB–1", "ＡＢ-１", "\ufeffAB-1", "'AB-1"]
)
def test_names_that_typing_and_exports_confuse_are_near(name):
    assert loose_key(name) == loose_key("AB-1")


@pytest.mark.parametrize("name", ["AB-10", "AB-2", "AB-1+", "BA-1", "AB-101"])
def test_neighbours_in_a_range_are_not_near(name):
    assert loose_key(name) != loose_key("AB-1")
