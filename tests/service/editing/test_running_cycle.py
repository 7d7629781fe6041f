"""An edit that is made after a cycle has planned, and before it publishes, is in that cycle."""

import pytest

from planner.service.cycle.planning import Planning
from planner.service.editing import items, resources
from planner.service.editing.item_rows import RowEdit, edit_row
from planner.service.editing.overrides import CellEdit, override_forecast
from planner.service.operator.intent import Intent
from planner.store.editing.edit_log import pending_edits
from tests.plant import week

ANN = Intent(actor="ann")


@pytest.fixture
def before_publishing(monkeypatch):
    def arrange(edit):
        publish = Planning.publish

        def edit_and_publish(planning):
            edit()
            publish(planning)

        monkeypatch.setattr(Planning, "publish", edit_and_publish)

    return arrange


def test_no_order_is_committed_on_a_value_that_was_corrected(plant, before_publishing):
    place = (plant.database, plant.settings())
    plant.item(demand=[90])
    plant.item("B", demand=[10])
    plant.forecast("NEW", [5])

    def edit():
        override_forecast(*place, "A", [CellEdit(week(1), 9)], ANN)
        items.change_item(*place, "B", {"min_lot": 25, "lost_sale_cost": None}, ANN)
        items.add_item(*place, "NEW", {}, ANN)

    before_publishing(edit)
    assert plant.run().items == 3
    assert [plant.orders(name)[0][1] for name in ("A", "B", "NEW")] == [9, 25, 5]
    assert "unknown_item" not in plant.alerts("NEW")
    assert plant.sql("SELECT items, items_done FROM cycle_history") == [(3, 3)]
    with plant.database.read() as connection:
        assert pending_edits(connection) == []


@pytest.mark.parametrize("is_joining", [False, True])
def test_a_resource_is_kept_to_as_it_was_edited(sqlite_plant, before_publishing, is_joining):
    plant = sqlite_plant
    place = (plant.database, plant.settings())
    plant.insert("resources", resource="line", capacity=50)
    plant.item(demand=[40])
    plant.item("B", demand=[40], lost_sale_cost=50)
    plant.insert("uses", item="A", resource="line", unit=1)

    def edit():
        if is_joining:
            use = RowEdit(table="uses", item="B", values={"resource": "line", "unit": 1})
            edit_row(*place, use, ANN)
        else:
            resources.change_resource(*place, "line", {"capacity": 30}, ANN)

    before_publishing(edit)
    plant.run(window=1)
    ordered = [plant.orders(name)[0][1] for name in "AB"]
    assert ordered == ([40, 10] if is_joining else [30, 40])
    assert plant.sql("SELECT load FROM current_loads") == [(50 if is_joining else 30,)]
