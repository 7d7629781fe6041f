"""An item gets a new name (situation 14 of the position)."""

from pathlib import Path

import pytest

from planner.service.cycle.lease import cycle_lease
from planner.service.operator import renaming
from planner.store.schema.tables import metadata
from tests.faults.state import assert_whole, visible
from tests.fixtures.make_database import add_inputs, live
from tests.plant import MONDAY, Plant, week

DEMAND = [100] * 4
WITH_ITEM = [table.name for table in metadata.tables.values() if "item" in table.c]


def rename(plant, *words):
    done = plant.command("item", "rename", *words, "--actor", "kim")
    assert done.code == 0, done.err
    return done


def rows_by_table(plant, item):
    query = "SELECT count(*) FROM {} WHERE item = :item"
    return {table: plant.sql(query.format(table), item=item)[0][0] for table in WITH_ITEM}


def replace_in_all_files(plant):
    """OLD has 100 on order, and then every input calls it NEW."""
    plant.item("OLD", DEMAND, capacity=None)
    plant.run(commit_limit=1)
    for table in ("items", "forecasts", "stock"):
        plant.sql(f"UPDATE {table} SET item = 'NEW'")


def test_renaming_before_the_next_cycle_orders_nothing_twice(plant):
    replace_in_all_files(plant)
    assert (
        rename(plant, "OLD", "NEW").out == '"OLD" is renamed to "NEW": rows moved, 1 in orders.\n'
    )
    assert plant.run(commit_limit=1).orders == []
    assert (plant.orders("NEW"), plant.alerts("OLD")) == ([("2027-01-04", 100)], {})


def test_an_alert_names_the_orders_of_a_lost_name_and_renaming_mends_it(plant):
    replace_in_all_files(plant)
    plant.run(commit_limit=1)
    message = plant.alerts("OLD")["orphan_order"]
    assert "order 1 of 100, due 2027-01-04" in message
    assert "`planner item rename OLD NEW`" in message
    assert "`planner order cancel 2`" in rename(plant, "OLD", "NEW").out
    assert plant.alerts("OLD") == {}
    # The ERP has both orders, so both count until a person cancels one.
    plant.run(commit_limit=1)
    assert plant.orders("NEW") == [("2027-01-04", 100)] * 2
    assert plant.plan(item="NEW")[1:] == [0, 100, 100]
    assert plant.command("order", "cancel", 2).code == 0
    plant.run(commit_limit=1)
    assert plant.plan(item="NEW") == DEMAND
    assert plant.plan("shortage", item="NEW") == [0] * 4
    assert_whole(plant)


@pytest.mark.parametrize("cancelled", [1, 2])
def test_a_cancelled_order_gives_its_period_to_the_live_one(sqlite_plant, cancelled):
    plant = sqlite_plant
    replace_in_all_files(plant)
    plant.run(commit_limit=1)
    plant.command("order", "cancel", cancelled)
    assert rename(plant, "OLD", "NEW", "--json").json["notes"] == []
    assert plant.run(commit_limit=1).orders == []
    assert plant.plan(item="NEW") == DEMAND


def test_the_alert_ends_with_the_order(sqlite_plant):
    plant = sqlite_plant
    replace_in_all_files(plant)
    for day, assumed, alerted in [
        (week(2), True, True),
        (week(3), True, False),
        (week(3), False, True),
    ]:
        plant.run(day, assume_received=assumed)
        assert bool(plant.alerts("OLD")) == alerted
    plant.command("order", "close", 1)
    plant.run(week(3), assume_received=False)
    assert plant.alerts("OLD") == {}


def test_every_model_goes_on_as_if_it_had_kept_its_name(plant, tmp_path):
    twin = Plant(f"sqlite:///{tmp_path}/twin.db")
    with twin.database:
        for each in (plant, twin):
            add_inputs(each)
            live(each)
        for (name,) in twin.sql("SELECT item FROM items"):
            before = rows_by_table(plant, name)
            rename(plant, name, f"{name} 2")
            after = rows_by_table(plant, f"{name} 2")
            assert after.pop("changes") > before.pop("changes")
            assert after == before
            assert not any(rows_by_table(plant, name).values())
        assert_whole(plant)
        for each in (plant, twin):
            each.run(week(3))
        expected = [(f"{item} 2", *rest) for item, *rest in visible(twin)["plans"]]
        assert visible(plant)["plans"] == expected


def test_an_erp_that_polls_sees_the_new_name_of_each_open_order(plant):
    plant.item(demand=DEMAND)
    plant.run(fence=2, commit_limit=2)
    plant.command("order", "receive", 1)
    words = ("A", "B", "--reference", "r", "--note", "New range", "--json")
    assert [rename(plant, *words).json["repeated"] for _ in range(2)] == [False, True]
    assert plant.sql(
        "SELECT action, actor, order_id, item, previous_item, quantity, status, note "
        "FROM order_changes WHERE change_id > 3"
    ) == [("rename", "kim", 2, "B", "A", 100, "open", 'renamed from "A": New range')]


def test_rows_for_the_same_thing_are_not_added_up(plant):
    for name, quantity in [("OLD", 1), ("NEW", 2)]:
        plant.insert("items", item=name, setup_cost=quantity)
        plant.insert("discounts", item=name, above=10 * quantity, factor=0.9)
        plant.insert("customer_orders", item=name, date=MONDAY, quantity=quantity, reference=name)
        for table in ("forecasts", "stock", "actuals", "receipts", "customer_orders"):
            for day in (week(2), week(2 + quantity)):
                plant.insert(table, item=name, date=day, quantity=quantity)
    plant.insert("actuals", item="OLD", date=MONDAY, end_date=week(2), quantity=1)
    assert 'that of "NEW" is kept' in rename(plant, "OLD", "NEW").out
    for table in ("forecasts", "stock", "actuals", "receipts"):
        assert plant.sql(f"SELECT quantity FROM {table} ORDER BY date") == [(2,), (1,), (2,)]
    assert plant.sql("SELECT sum(quantity) FROM customer_orders") == [(1 + 2 + 2 + 1 + 2,)]
    assert plant.sql("SELECT setup_cost, above FROM items, discounts") == [(2, 20)]


def test_a_bare_new_item_takes_the_old_ones_costs(plant):
    plant.item("OLD", DEMAND, setup_cost=77)
    plant.insert("items", item="NEW")
    rename(plant, "OLD", "NEW")
    assert plant.sql("SELECT item, setup_cost FROM items") == [("NEW", 77)]


def test_two_planned_items_become_one_and_a_former_name_comes_back(sqlite_plant):
    plant = sqlite_plant
    plant.item("OLD", DEMAND, stock=None)
    plant.run(commit_limit=1)
    plant.item("NEW", DEMAND, stock=None)
    plant.run(week(2), commit_limit=1)
    plant.insert("held_periods", item="OLD", level=1, period_start=week(4))
    rename(plant, "OLD", "NEW")
    assert plant.sql("SELECT item FROM current_costs") == [("NEW",)]
    assert_whole(plant)
    rename(plant, "NEW", "OLD")
    plant.run(week(2), commit_limit=1)
    # Three orders of 100 cover three weeks, and the fourth is held.
    assert plant.plan("shortage", item="OLD") == [0, 0, 0]
    assert plant.plan(item="OLD")[1:] == [100, 0]


def test_a_refused_failed_or_dry_renaming_changes_nothing(plant, monkeypatch):
    plant.item(demand=DEMAND)
    plant.run()
    before = rows_by_table(plant, "A")
    for old, new, said in [
        ("a", "B", 'Nothing is stored under "a"'),
        ("A", "A", "is the old name"),
        ("", "B", "OLD: the name is empty"),
        ("A", "B ", "ends with a space"),
        ("A", "B\udce9", "is not valid text"),
        ("A", "B" * 9000, "at most 500"),
    ]:
        refused = plant.command("item", "rename", old, new)
        assert (refused.code, said in refused.err) == (2, True), refused.err
    assert (
        'would be renamed to "B": rows moved, 1 in items'
        in rename(plant, "A", "B", "--dry-run").out
    )
    with cycle_lease(plant.database, plant.settings(), MONDAY, "command", None):
        assert plant.command("item", "rename", "A", "B").code == 4

    def fail(*arguments):
        raise OSError("The disk is full.")

    monkeypatch.setattr(renaming, "_log", fail)
    assert plant.command("item", "rename", "A", "B").code == 1
    assert rows_by_table(plant, "A") == before


def test_a_source_that_would_bring_the_name_back_is_named(sqlite_plant):
    sqlite_plant.item(demand=DEMAND)
    Path("planner.toml").write_text('[sources.stock]\nurl = "sqlite:///erp.db"\nquery = "SELECT 1"')
    assert 'A source feeds stock. Rename "A" there too' in rename(sqlite_plant, "A", "B").out
