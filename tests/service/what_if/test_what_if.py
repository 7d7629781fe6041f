"""A what-if shows the plan that a cycle makes once its values are kept, and stores nothing."""

from datetime import timedelta

import pytest

from planner.errors import BadInput, NotFound
from planner.service.background.questions import InThisProcess
from planner.service.editing.typed_values import BadFields
from planner.service.operator.intent import Intent
from planner.service.settings import Settings
from planner.service.what_if import reading
from planner.service.what_if.asking import Target, ask, keep
from planner.service.what_if.comparison import Totals
from tests.backtest.plants import add_actuals
from tests.plant import MONDAY, week
from tests.rolling.sharing.lines import QUICK, add_user, loads, press

SETTINGS = {**QUICK, "window": 6, "commit_limit": 1}
DEMAND = [10, 12, 8, 10, 14, 6]
NO_DIFFERENCE = Totals(cost=0, stock=0, end_stock=0, shortage=0, lots=0)


@pytest.fixture(autouse=True)
def _on_the_first_monday(monkeypatch):
    monkeypatch.setattr(Settings, "today", lambda self, now=None: MONDAY)


def what_if(plant, target, as_of=None, **values):
    target = Target(item=target) if isinstance(target, str) else target
    return ask(plant.database, plant.settings(**SETTINGS), InThisProcess(), target, values, as_of)


def keep_and_check(plant, shown):
    """The next cycle must give the plans and commit the orders that were shown."""
    intent = Intent(actor="test", cycle_id=shown.cycle_id, change_id=shown.change_id)
    target = Target(shown.item, shown.resource)
    keep(plant.database, plant.settings(**SETTINGS), target, shown.values, intent, shown.version)
    ordered = plant.sql("SELECT count(*) FROM orders")[0][0]
    assert not plant.run(shown.as_of, **SETTINGS).errors
    for each in shown.items:
        assert plant.plan("production", each.item) == each.new.production
        assert plant.plan("shortage", each.item) == each.new.shortage
        cost = plant.sql(
            "SELECT cost FROM cycle_items WHERE item = :i ORDER BY cycle_id", i=each.item
        )
        assert cost[-1] == (each.new.totals.cost,)
    new_orders = sum(len(each.new.orders) for each in shown.items)
    assert plant.sql("SELECT count(*) FROM orders") == [(ordered + new_orders,)]


def add_item(plant, model):
    columns = {"budget": {"expenditure_holding": 1}, "stock": {"stock_limit": 60}}.get(model, {})
    plant.item("A", DEMAND, model=model, setup_cost=5, **columns)
    if model == "scenarios":
        plant.forecast("A", [each + 3 for each in DEMAND], scenario="high")
    if model == "chain":
        for level in (1, 2):
            plant.insert("levels", item="A", level=level, holding_cost=level)


@pytest.mark.parametrize("model", ["single", "scenarios", "budget", "stock", "chain"])
def test_keeping_it_gives_the_plan_that_was_shown(sqlite_plant, model):
    plant = sqlite_plant
    add_item(plant, model)
    plant.run(**SETTINGS)
    stored = plant.plan()
    for same in ({}, {"setup_cost": "5"}, {"description": "no plan reads this"}):
        assert what_if(plant, "A", **same).difference == NO_DIFFERENCE
    shown = what_if(plant, "A", setup_cost=60, min_lot=15)
    assert shown.is_stored
    assert shown.items[0].current.production == stored != shown.items[0].new.production
    assert plant.sql("SELECT setup_cost FROM items") == [(5,)]
    keep_and_check(plant, shown)


def test_the_difference_worked_by_hand(sqlite_plant):
    """Four lots of 10 cost 4 × 5. With a capacity of 8, each later week loses 2 at 100."""
    sqlite_plant.item("A", [10] * 4, setup_cost=5)
    sqlite_plant.run(**SETTINGS)
    shown = what_if(sqlite_plant, "A", capacity=8)
    assert shown.items[0].new.production == [10, 8, 8, 8]
    assert shown.difference == Totals(cost=600, stock=0, end_stock=0, shortage=6, lots=0)
    shown = what_if(sqlite_plant, "A", min_lot=30)
    assert shown.difference == Totals(cost=20, stock=7.5, end_stock=0, shortage=0, lots=-2)


@pytest.mark.parametrize(
    ("target", "values"),
    [(Target(resource="press"), {"capacity": 58}), (Target(item="TUB"), {"holding_cost": 0.5})],
)
def test_a_group_is_planned_as_one(plant, target, values):
    press(plant)
    plant.item("ALONE", DEMAND)
    plant.run(**SETTINGS)
    assert what_if(plant, target).difference == NO_DIFFERENCE
    shown = what_if(plant, target, **values)
    assert (shown.item_count, shown.is_stored) == (2, True)
    assert shown.difference.cost < 0
    assert any(each.moves for each in shown.items)
    keep_and_check(plant, shown)
    assert loads(plant, resource="press")[:3] == shown.resources[0].new.load


def test_overtime_is_part_of_the_cost(sqlite_plant):
    sqlite_plant.insert("resources", resource="line", capacity=10, overtime_cost=2)
    add_user(sqlite_plant, "A", [0, 10], holding_cost=50)
    sqlite_plant.run(**SETTINGS)
    assert what_if(sqlite_plant, Target(resource="line"), capacity=7).difference.cost == 6


def test_changed_inputs_count_on_both_sides(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, "single")
    plant.run(**SETTINGS)
    plant.sql("UPDATE forecasts SET quantity = 50 WHERE date = :day", day=week(4))
    same = what_if(plant, "A")
    assert (same.difference, same.is_stored) == (NO_DIFFERENCE, False)
    assert same.items[0].current.production[3] == 50
    assert "have changed since cycle 1" in same.notes[0]
    keep_and_check(plant, what_if(plant, "A", week(2), lot_multiple=20))


@pytest.mark.parametrize("as_of", [MONDAY, week(2)], ids=["stored model", "new model"])
def test_forecast_error_is_planned_for_as_in_a_cycle(sqlite_plant, as_of):
    plant = sqlite_plant
    plant.item("A", [50] * 27, setup_cost=60)
    plant.forecast("A", [50] * 20, first_week=-19)
    for number in range(-19, 2):
        sold = 30 + number * 17 % 41
        if week(number) < as_of:
            sunday = week(number) + timedelta(days=6)
            plant.insert("actuals", item="A", date=week(number), end_date=sunday, quantity=sold)
    plant.run(**SETTINGS)
    shown = what_if(plant, "A", as_of, lost_sale_cost=5)
    assert shown.items[0].new.fill_rate < shown.items[0].current.fill_rate
    keep_and_check(plant, shown)


def test_a_new_period_makes_up_for_a_missed_fill_rate_as_a_cycle_does(sqlite_plant):
    plant = sqlite_plant
    for shift, name in enumerate("ABCD"):
        plant.item(name, setup_cost=0, lost_sale_cost=None, capacity=None)
        plant.forecast(name, [50] * 68, first_week=-59)
        sales = [30 + (number + shift) * 17 % 41 for number in range(60)]
        add_actuals(plant, sales, first_week=-59, item=name)
    plant.run(**SETTINGS)
    for name in "ABCD":
        add_actuals(plant, [90], item=name)
    [shown] = what_if(plant, "A", week(2)).items
    plant.run(week(2), **SETTINGS)
    assert shown.current.production == plant.plan("production", "A")
    assert "below it so far" in plant.sql("SELECT sentence FROM current_fill_rates")[0][0]


def test_it_works_before_the_first_cycle_and_mends_a_failing_item(sqlite_plant):
    sqlite_plant.item("A", DEMAND, capacity=-1)
    shown = what_if(sqlite_plant, "A", capacity=None)
    assert "negative" in shown.items[0].current.error
    assert shown.difference is None
    keep_and_check(sqlite_plant, shown)


def test_a_plant_in_the_past_is_compared_as_of_its_cycle(sqlite_plant, monkeypatch):
    add_item(sqlite_plant, "single")
    sqlite_plant.run(**SETTINGS)
    monkeypatch.setattr(Settings, "today", lambda self, now=None: week(30))
    shown = what_if(sqlite_plant, "A", min_lot=30)
    assert (shown.as_of, shown.is_stored) == (MONDAY, True)
    assert "No demand is left" in shown.notes[0]


def test_what_cannot_be_asked_is_refused(sqlite_plant, monkeypatch):
    press(sqlite_plant)
    sqlite_plant.insert("resources", resource="idle", capacity=1)
    with pytest.raises(BadFields) as refused:
        what_if(sqlite_plant, "LID", capacity=-1, colour="red")
    assert refused.value.fields.keys() == {"capacity", "colour"}
    with pytest.raises(NotFound):
        what_if(sqlite_plant, "lid")
    with pytest.raises(BadInput, match="No item uses"):
        what_if(sqlite_plant, Target(resource="idle"))
    monkeypatch.setattr(reading, "MOST_ITEMS", 1)
    with pytest.raises(BadInput, match="past the limit"):
        what_if(sqlite_plant, "LID")


def test_a_change_that_leaves_the_problem_alone_still_dates_its_own_orders(sqlite_plant):
    sqlite_plant.item("A", [0, 10, 10], setup_cost=0, capacity=None, lead_time_days=2)
    settings = sqlite_plant.settings(fence=3)
    shown = ask(
        sqlite_plant.database, settings, InThisProcess(), Target("A"), {"lead_time_days": 3}
    )
    keep(sqlite_plant.database, settings, Target("A"), shown.values, Intent(actor="test"), None)
    assert shown.items[0].new.orders != shown.items[0].current.orders
    assert shown.items[0].new.orders == sqlite_plant.run(fence=3).orders
