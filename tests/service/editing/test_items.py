"""Editing an item's row and a resource's: checked like a cycle, logged, once, and as seen."""

import json
import random

import pytest

from planner.errors import BadInput, NotFound
from planner.service.editing import items, resources
from planner.service.editing.fields import FIELDS
from planner.service.editing.typed_values import BadFields, read_values
from planner.service.operator.intent import Conflict, Intent
from planner.store.schema.input_tables import INPUT_TABLES

ANN = Intent(actor="ann")


def change(plant, item="A", intent=ANN, version=None, **values):
    return items.change_item(
        plant.database, plant.settings(), item, values, intent, version=version
    )


def refusal(action, *arguments, **values):
    with pytest.raises(BadFields) as refused:
        action(*arguments, **values)
    return refused.value.fields


def test_every_column_has_a_field_with_the_choices_of_the_schema():
    for table, fields in FIELDS.items():
        columns = INPUT_TABLES[table].c
        assert set(columns.keys()) - set(fields) == {"resource" if table == "resources" else "item"}
        for name, field in fields.items():
            if choices := columns[name].info.get("choices"):
                assert {value for value, _ in field.choices if value} == set(choices) - {"plant"}


@pytest.mark.parametrize(
    ("column", "typed", "value"),
    [
        ("setup_cost", " 12,5 ", 12.5),
        ("setup_cost", "1,234.5", 1234.5),
        ("setup_cost", "1.234,5", 1234.5),
        ("setup_cost", "1 234", 1234),
        ("setup_cost", "0,125", 0.125),
        ("setup_cost", "", 0),
        ("capacity", None, None),
        ("fill_rate", "97.5 %", 0.975),
        ("shrink", "No", False),
        ("block", 4, "4"),
    ],
)
def test_typed_values_with_one_reading(column, typed, value):
    assert read_values(FIELDS["items"], {column: typed}) == {column: value}


@pytest.mark.parametrize(
    ("column", "typed", "said"),
    [
        ("setup_cost", "1,234", "may be 1234 or 1.234"),
        ("setup_cost", "ten", "not a number"),
        ("setup_cost", True, "not a number"),
        ("setup_cost", [1], "not a number"),
        ("setup_cost", float("nan"), "not a number"),
        ("setup_cost", "1e999", "past the limit"),
        pytest.param("setup_cost", 10**400, "past the limit", id="huge"),
        ("setup_cost", "-1", "negative"),
        ("lead_time", "1.5", "whole number"),
        ("unit_step", 0, "too small"),
        ("fill_rate", "98", "98%"),
        ("discontinued_on", "3/4/2027", "not a date"),
        ("model", "magic", "unknown"),
        ("description", "a\0b", "not valid text"),
        ("item", "B", "no such column"),
    ],
)
def test_typed_values_that_are_refused(column, typed, said):
    assert said in refusal(read_values, FIELDS["items"], {column: typed})[column]


def test_an_edit_is_logged_with_both_values_and_acts_once(plant):
    plant.item(demand=[40, 30])
    once = Intent(actor="ann", token="r", note="new tool")
    values = {"setup_cost": "50", "capacity": "", "holding_cost": 1, "unit_cost": "1.125"}
    outcome = change(plant, intent=once, **values)
    assert outcome.message == (
        "Setup cost from 10 to 50; capacity from 100 to none; unit cost from 0 to 1.125 "
        "(1.125 is read with a decimal point, not as 1,125)."
    )
    ((actor, old, new),) = plant.sql("SELECT actor, old_values, new_values FROM input_edits")
    assert actor == "ann"
    assert json.loads(old) == {"setup_cost": 10, "capacity": 100, "unit_cost": 0}
    assert json.loads(new) == {"setup_cost": 50, "capacity": None, "unit_cost": 1.125}
    assert not change(plant, setup_cost=50).changed
    change(plant, setup_cost=60)
    assert change(plant, intent=once, **values).repeated
    with pytest.raises(BadInput, match="names another change"):
        change(plant, intent=once, setup_cost=70)
    plant.run()
    assert (plant.sql("SELECT setup_cost FROM items"), plant.plan()) == ([(60,)], [70, 0])


def test_an_edit_is_refused_after_a_write_that_was_not_seen(plant):
    plant.item()
    with plant.database.read() as connection:
        seen = items.read_item_row(connection, "A").version
    plant.sql("UPDATE items SET holding_cost = 2")
    with pytest.raises(Conflict, match="since you looked"):
        change(plant, version=seen, setup_cost=5)
    change(plant, setup_cost=6)
    with pytest.raises(Conflict, match="ann has changed"):
        change(plant, intent=Intent(actor="bob", change_id=0), setup_cost=7)
    with pytest.raises(NotFound):
        change(plant, "B", setup_cost=7)


def test_values_that_clash_are_refused_at_the_one_that_was_edited(sqlite_plant):
    plant = sqlite_plant
    plant.item(lead_time=1)  # It has no demand, so no cycle would build its problem yet.
    assert "Keep one of them" in refusal(change, plant, lead_time_days=3)["lead_time_days"]
    assert list(refusal(change, plant, description="x", backlog_cost=1)) == ["backlog_cost"]
    assert "level 1 is missing" in refusal(change, plant, model="chain")["model"]
    assert change(plant, lead_time=0, lead_time_days=3).changed


def test_a_broken_item_is_mended_a_value_at_a_time(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[5], capacity="lots", setup_cost=-1)
    assert "still cannot be planned" in change(plant, description="Pump").notes[0]
    assert "setup_cost: -1 is negative" in change(plant, capacity=9).notes[0]
    assert len(change(plant, setup_cost=1).notes) == 1
    assert plant.run().errors == {}


def test_the_check_refuses_just_what_a_cycle_fails(sqlite_plant):
    plant = sqlite_plant
    options = {
        "backlog_cost": [2],
        "lost_sale_cost": [None],
        "lead_time": [1],
        "lead_time_days": [2],
        "lot_multiple": [0, 2.5, 5],
        "min_lot": [7, 500],
        "unit_step": [0.5, 1e-12],
        "max_stock": [0, 9],
        "safety_stock": [20],
        "shelf_life": [2, 5000],
        "model": ["chain"],
        "time_limit": [1e9],
    }
    draw = random.Random(1)
    refused = set()
    for name in map(str, range(40)):
        values = {key: draw.choice(options[key]) for key in draw.sample(sorted(options), 3)}
        plant.item(name, [10, 10])
        try:
            change(plant, name, **values)
        except BadFields:
            refused.add(name)
            columns = ", ".join(f"{key} = :{key}" for key in values)
            plant.sql(f"UPDATE items SET {columns} WHERE item = :name", name=name, **values)
    assert 5 < len(refused) < 35
    assert set(plant.run().errors) == refused


def test_a_new_item_takes_up_the_rows_that_wait_for_it(plant):
    def add(name, **values):
        return items.add_item(plant.database, plant.settings(), name, values, ANN)

    plant.forecast("N", [5])
    assert list(refusal(add, " ", capacity="x")) == ["item", "capacity"]
    assert list(refusal(add, "N", lost_sale_cost=1, backlog_cost=1)) == ["lost_sale_cost"]
    assert add(" N ", setup_cost="9").message == "Item added: setup cost 9."
    assert "exists" in refusal(add, "N")["item"]
    plant.run()
    assert plant.plan(item="N") == [5]


def test_a_fed_table_is_not_edited(sqlite_plant):
    plant = sqlite_plant
    plant.item()
    fed = plant.settings(sources={"items": {"url": "sqlite:///erp.db", "query": "SELECT 1"}})
    with pytest.raises(Conflict, match="A source feeds items"):
        items.change_item(plant.database, fed, "A", {"setup_cost": 1}, ANN)


def test_a_resource_is_added_changed_and_removed(plant):
    line = (plant.database, plant.settings(), "line")
    assert "empty" in refusal(resources.add_resource, *line, {}, ANN)["capacity"]
    resources.add_resource(*line, {"capacity": "40"}, ANN)
    fault = refusal(resources.change_resource, *line, {"overtime_limit": 5}, ANN)
    assert fault["overtime_limit"].startswith("5 is given without an overtime_cost")
    changed = resources.change_resource(*line, {"capacity": 50, "overtime_cost": 2}, ANN)
    assert changed.message == (
        'Resource "line": capacity from 40 to 50; overtime cost from none to 2.'
    )
    with pytest.raises(Conflict, match="ann has changed"):
        resources.change_resource(*line, {"capacity": 1}, Intent(actor="bob", change_id=1))
    plant.item()
    plant.insert("uses", item="A", resource="line", unit=1)
    with pytest.raises(BadInput, match="Remove its uses first"):
        resources.remove_resource(*line, ANN)
    plant.sql("DELETE FROM uses")
    resources.remove_resource(*line, ANN)
    assert plant.sql("SELECT * FROM resources") == []
