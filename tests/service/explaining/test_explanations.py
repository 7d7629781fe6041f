"""Explanations of the orders that real cycles made, worked out by hand."""

from dataclasses import replace
from datetime import timedelta

import pytest

from planner import solve
from planner.errors import NotFound
from planner.rolling.explaining.choices import Lot
from planner.rolling.explaining.subject import Subject
from planner.rolling.explaining.why import analyse
from planner.rolling.outcome import Series
from planner.service.background.questions import InThisProcess
from planner.service.explaining.explanation import explain
from planner.service.explaining.finding import find_in_period, find_order
from planner.service.settings import Settings
from tests.plant import week
from tests.rolling.sharing.lines import MUST_SERVE, QUICK, add_user, press

SETTINGS = {**QUICK, "commit_limit": 1}
ALL_OPEN = {**QUICK, "fence": 0, "commit_limit": 0}


def found(plant, number=1, item="A", level=1):
    with plant.database.read() as connection:
        return find_in_period(connection, plant.settings(**SETTINGS), item, week(number), level)


def why(plant, *place):
    return explain(found(plant, *place), plant.settings(), InThisProcess())


def why_order(plant, order_id=1):
    with plant.database.read() as connection:
        order = find_order(connection, plant.settings(**SETTINGS), order_id)
    return explain(order, plant.settings(), InThisProcess())


def covered(told):
    return {each.period_start: each.quantity for each in told.covers.periods}


def costs(told):
    return {each.kind: each.remark or each.extra_cost for each in told.analysis.choices}


def shaped(told):
    return {each.kind: each.text for each in told.analysis.shaped_by}


def test_a_proposal_with_a_minimum_lot_a_safety_stock_and_a_customer_order(plant):
    """It holds 15, 5, 25 and 15. Without the minimum, a lot of 20 would hold 10 fewer twice."""
    plant.item("A", [10, 10, 10, 10], 25, min_lot=30, safety_stock=5, **MUST_SERVE)
    plant.insert("customer_orders", item="A", date=week(4), quantity=4, reference="SO-1")
    plant.run(**SETTINGS)
    plant.sql("DELETE FROM customer_orders")
    told = why(plant, 3)
    assert (told.state, told.quantity) == ("proposed", 30)
    assert covered(told) == {week(3): 5, week(4): 10}
    assert (told.covers.safety_stock, told.covers.left_over) == (5, 10)
    assert [each.reference for each in told.covers.periods[1].customer_orders] == ["SO-1"]
    assert "The minimum lot of 30. Without it" in shaped(told)["min_lot"]
    assert "would cost 20.00 less" in shaped(told)["min_lot"]
    assert costs(told) == {
        "no_order": 30,
        "earlier": 30,
        "later": 30 + 10 + 30,
        "smaller": "The minimum lot is 30.",
        "larger": 2,
    }
    assert (
        "Of the 5 other choices that were tried, the cheapest costs 2.00 more"
        in told.analysis.summary
    )
    assert told.analysis.choices[0].other_lots == [Lot(week(2), 30)]
    with pytest.raises(NotFound, match="no order in 2027-W02"):
        why(plant, 2)


def test_closed_days_move_an_order(sqlite_plant):
    sqlite_plant.item("A", [0, 0, 10, 0])
    sqlite_plant.insert("closed_days", date=week(3), end_date=week(3) + timedelta(days=6))
    sqlite_plant.run(**SETTINGS)
    told = why(sqlite_plant, 2)
    assert "closed days leave 2027-W03 no lot" in shaped(told)["closed_days"]
    assert costs(told)["later"] == "Closed days leave 2027-W03 no lot."


@pytest.mark.parametrize("model", ["single", "stock"])
def test_a_shelf_life_cuts_an_order_short(sqlite_plant, model):
    sqlite_plant.item("A", [10] * 4, setup_cost=500, shelf_life=2, model=model, **MUST_SERVE)
    sqlite_plant.run(**SETTINGS)
    told = why(sqlite_plant)
    assert covered(told) == {week(1): 10, week(2): 10}
    [influence] = told.analysis.shaped_by
    assert ("shelf life" in influence.text, influence.quantity_without) == (True, 40)


def test_waste_and_backlog_are_parts_of_an_order(sqlite_plant):
    sqlite_plant.item("A", [10] * 4, min_lot=25, shelf_life=2, **MUST_SERVE)
    sqlite_plant.item("B", [4, 10], setup_cost=50, lost_sale_cost=None, backlog_cost=1)
    sqlite_plant.run(**SETTINGS)
    assert why(sqlite_plant).covers.waste == 5
    told = why(sqlite_plant, 2, "B")
    assert (told.covers.backlog, covered(told)) == (4, {week(2): 10})


def test_a_full_line_makes_an_order_early(sqlite_plant):
    press(sqlite_plant)
    sqlite_plant.run(**ALL_OPEN)
    told = why(sqlite_plant, 2, "LID")
    assert covered(told) == {week(2): 9, week(3): 18}
    [influence] = told.analysis.shaped_by
    assert (influence.resource, "18 hours more in 2027-W03" in influence.text) == ("press", True)
    assert influence.price > 0
    assert costs(told)["smaller"] == 1
    assert costs(told)["larger"] == 'The other items leave too little of "press" in 2027-W02.'
    assert "optimal" not in {each.status for each in told.analysis.choices}


def test_a_choice_pays_for_its_overtime(sqlite_plant):
    sqlite_plant.insert("resources", resource="line", capacity=10, overtime_cost=7)
    add_user(sqlite_plant, "A", [10, 10], setup_cost=0)
    sqlite_plant.run(**ALL_OPEN)
    assert costs(why(sqlite_plant, 2))["earlier"] == 10 * 7 + 10


def test_a_choice_gets_no_credit_for_what_steadiness_costs_elsewhere():
    """The last two lots would be 1 cheaper as one, but the last plan had both."""
    problem = {"model": "single", "demand": [20, 20, 9], "setup_cost": 10, "holding_cost": 1}
    problem["start"] = [20, 20, 9]
    plan = solve(problem).plan
    series = Series(plan.cost, problem["demand"], plan.production, plan.stock, plan.shortage)
    subject = Subject(
        rules=Settings().rules(week(1)), problem=problem, levels=[series], level=1, offset=0
    )
    first = analyse(subject, 60)
    assert (first.cheapest_tried.kind, first.cheapest_tried.extra_cost) == ("larger", 1)
    assert "1.00 less than the stored one" in first.notes[1]
    last = analyse(replace(subject, offset=2), 60)
    assert "1.00 less: no order in 2027-W03. The plan keeps to the last one's" in last.summary
    assert [each.kind for each in last.shaped_by] == ["earlier_plan"]


def test_the_plans_rule_is_named_where_it_is_not_cost(sqlite_plant):
    sqlite_plant.item("A", [10] * 4, setup_cost=50, model="stock", choose="least")
    sqlite_plant.run(**SETTINGS)
    analysis = why(sqlite_plant, 2).analysis
    assert "the least total stock" in analysis.rule
    assert "40.00 less" in analysis.summary
    assert "not cost alone" in analysis.summary
    assert analysis.cheapest_tried.extra_measure == 10
    assert analysis.cheapest_tried.status == "found"


def test_a_committed_order_is_explained_by_its_own_cycle_while_that_is_stored(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [10, 10, 0, 0], setup_cost=50)
    plant.run(**SETTINGS)
    plant.sql("UPDATE forecasts SET quantity = 3 WHERE date = :day", day=week(2))
    assert plant.command("order", "amend", 1, "--quantity", 15).code == 0
    plant.run(**SETTINGS)
    told = why_order(plant)
    assert (told.cycle_id, told.quantity, covered(told)) == (1, 20, {week(1): 10, week(2): 10})
    assert "amended to 15" in told.notes[0]
    assert why(plant) == told

    plant.sql("UPDATE cycles SET pruned = true WHERE cycle_id = 1")
    told = why_order(plant)
    assert (told.cycle_id, told.quantity, told.covers.left_over) == (2, 15, 2)
    assert "no longer stored" in told.notes[0]
    assert "already committed" in told.analysis.summary
    plant.run(week(2), **SETTINGS)
    assert why_order(plant).covers is None


def test_without_time_nothing_is_claimed(sqlite_plant):
    sqlite_plant.item("A", [10] * 4)
    sqlite_plant.run(**SETTINGS)
    analysis = analyse(found(sqlite_plant).subject, seconds=0)
    assert (analysis.is_complete, analysis.choices) == (False, [])
    assert "no time left" in analysis.summary


def test_the_command(sqlite_plant):
    sqlite_plant.item("A", [10] * 4, min_lot=40)
    sqlite_plant.run(**SETTINGS)
    assert "The minimum lot of 40" in sqlite_plant.command("plan", "why", "A", week(1)).out
    assert sqlite_plant.command("plan", "why", "A", week(1), "--json").json["order_id"] == 1
    assert sqlite_plant.command("plan", "why", "A", week(2)).code == 2
