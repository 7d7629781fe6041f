"""What each of the plant's own keys means, and what a bad one is told."""

import json

import pytest

import planner
from tests.lotsizing.plant import oracle
from tests.lotsizing.plant.generators import line_plant
from tests.plant import command


def item(name="A", **keys):
    usual = {"demand": [0, 0, 10], "holding_cost": 1, "uses": [{"resource": "L1", "unit": 1}]}
    return {"name": name, **usual, **keys}


def plant(*items, **line):
    items = items or (item(), item("B", holding_cost=3))
    return {"model": "plant", "items": items, "resources": [{"name": "L1", "capacity": 15, **line}]}


def test_independent_plans_that_fit_are_the_answer():
    problem = line_plant(1, load=0.1)
    result = planner.solve(problem)
    assert (result.status, result.method) == ("optimal", "independent plans")
    for given, plan in zip(problem["items"], result.plan.items, strict=True):
        keys = {key: value for key, value in given.items() if key not in ("name", "uses")}
        assert plan.production == planner.solve(keys).plan.production
    assert set(result.plan.resources[0].price) == {0}


def test_a_price_is_what_one_more_unit_saves():
    [line] = planner.solve(plant()).plan.resources
    assert line.load == (0, 5, 15)
    assert line.price == pytest.approx((0, 0, 1), abs=0.01)


def test_overtime_is_bought_where_it_is_cheaper_and_up_to_its_limit():
    plan = planner.solve(plant(overtime_cost=0.5, overtime_limit=2)).plan
    assert (plan.cost, plan.overtime_cost) == (4, 1)
    assert plan.resources[0].overtime == (0, 0, 2)


def test_a_block_adds_up_its_periods():
    plan = planner.solve(plant(block=[1, 2], overtime_cost=1.5)).plan
    assert plan.resources[0].load == (0, 0, 20)
    assert plan.resources[0].overtime == (0, 0, 5)
    assert planner.solve(plant(block=[1, 2])).plan.resources[0].load == (5, 0, 15)


def test_a_fixed_lot_stands_where_it_overloads_and_leaves_no_room():
    result = planner.solve(plant(item(fixed=[None, None, 40]), item("B")))
    assert [each.production for each in result.plan.items] == [(0, 0, 40), (0, 10, 0)]
    assert result.plan.resources[0].overtime == (0, 0, 25)


def test_items_count_in_steps_of_their_own():
    result = planner.solve(plant(item(unit_step=0.5), item("B", holding_cost=3), capacity=15.5))
    assert [each.production for each in result.plan.items] == [(0, 4.5, 5.5), (0, 0, 10)]
    assert result.plan.resources[0].load == (0, 4.5, 15.5)
    assert planner.solve(plant(capacity=15.5) | {"unit_step": 0.5}).plan.cost == 4.5


@pytest.mark.parametrize(
    ("problem", "words", "period"),
    [
        (plant(capacity=6), '"L1" is at least 2 short by period 3', 3),
        (
            plant(item(safety_stock=[0, 9, 0], uses=[{"resource": "L1", "holding": 2}])),
            '"L1" is at least 3 short in period 2',
            2,
        ),
        (
            plant(item(min_lot=10), item("B", min_lot=10), capacity=[9, 9, 15]),
            '"L1" in period 3',
            3,
        ),
    ],
)
def test_infeasible_names_the_resource_and_the_period(problem, words, period):
    result = planner.solve(problem)
    assert result.status == "infeasible"
    assert words in result.message
    assert (result.bottleneck.resource, result.bottleneck.period) == ("L1", period)


def test_an_item_without_a_plan_of_its_own_is_named():
    result = planner.solve(plant(item(), item("B", capacity=2)))
    assert result.status == "infeasible"
    assert result.message.startswith('item "B": Period 3 is 4 short')


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (plant(item(uses=[{"resource": "L9"}])), 'item "A", uses, resource: "L9" is unknown'),
        (plant(item(uses=[{"resource": "L1", "unit": -1}])), 'item "A", uses, entry 1, unit: -1'),
        (plant(item(), item("B", demand=[1, 2])), 'item "B", demand: the list has 2 values'),
        (plant(item(holding_cost=[1, 2])), 'item "A": holding_cost: the list has 2 values'),
        (plant(item(holding_costs=1)), 'Did you mean "holding_cost"'),
        (plant(item(time_limit=1)), "belongs to the whole plant"),
        (plant(item(), item()), 'the name "A" is given twice'),
        (plant(item(uses=[{"resource": "L1"}] * 2)), '"L1" is given twice'),
        (plant(capacity=[1, 2]), 'resource "L1", capacity: the list has 2 values for 3 periods'),
        (plant(block=2, capacity=[1, 2, 3]), "3 values for 2 blocks"),
        (plant(block=[1, 1]), "add up to 2"),
        (plant(block=0), 'resource "L1", block: 0 is not a block length'),
        (plant(overtime_limit=4), "without overtime_cost"),
        (plant() | {"items": []}, "the list is empty"),
        (plant() | {"trade_off": {"measure": "use"}}, "trade_off, resource"),
        (plant(*[item(demand=["unread"] * 1000)] * 2001), "past the limit of 2,000,000"),
        (plant(item(), *[item(demand=["unread"] * 1000)] * 2001), "past the limit of 2,000,000"),
        (plant(item(uses=["unread"] * 51)), 'item "A", uses: 51 are too many'),
        (plant(item(demand=[1] * 1001)), "limit of 1,000"),
    ],
)
def test_bad_input_names_the_item_and_the_field(problem, words):
    result = planner.solve(problem)
    assert result.status == "invalid"
    assert words in result.message


def test_a_plan_holds_still_unless_a_change_pays():
    items = [
        item(setup_cost=100, holding_cost=cost, min_lot=10) | {"name": str(cost)}
        for cost in (1, 1.1)
    ]
    early, late = [0, 10, 0], [0, 0, 10]
    assert [list(each.production) for each in planner.solve(plant(*items)).plan.items] == [
        early,
        late,
    ]
    problem = plant(items[0] | {"start": late}, items[1] | {"start": early})
    result = planner.solve(problem)
    assert [list(each.production) for each in result.plan.items] == [late, early]
    assert (result.status, result.plan.cost) == ("approximate", 211)
    assert result.bound <= 210
    assert planner.solve(problem | {"steadiness": 0}).plan.cost == 210


@pytest.mark.parametrize("measure", ["use", "overtime", "stock_value"])
def test_alternatives_trade_cost_against_the_measure(measure):
    problem = line_plant(2, items=3, periods=6)
    problem["resources"] = [{"name": "line", "capacity": 60, "overtime_cost": 0.1}]
    for each in problem["items"]:
        each["stock_value"] = 4
        each["uses"][0]["setup"] = 20
    trade_off = {"measure": measure, "resource": "line"}
    result = planner.solve(problem | {"trade_off": trade_off, "max_plans": 4})
    assert result.status == "approximate" and "sample" in result.message
    assert 2 <= len(result.plans) <= 4
    costs = [plan.cost for plan in result.plans]
    measures = [plan.measure for plan in result.plans]
    assert costs == sorted(costs) and measures == sorted(set(measures), reverse=True)
    for plan in result.plans:
        lots = [each.production for each in plan.items]
        assert plan.cost == pytest.approx(oracle.plan_cost(problem, lots))
        stock_value = 4 * sum(sum(each.stock) for each in plan.items) / 6
        [line] = plan.resources
        expected = {
            "use": sum(line.load),
            "overtime": sum(line.overtime),
            "stock_value": stock_value,
        }
        assert plan.measure == pytest.approx(expected[measure])


def test_the_command_prints_items_and_resources(tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(plant()))
    printed = command("solve", "plant.json").out
    assert "0, 5, 5" in printed and "Resource L1" in printed
    result = command("solve", "plant.json", "--json").json
    assert (result["bound"], result["plans"][0]["items"][1]["name"]) == (5, "B")


def test_a_problem_survives_its_json_form():
    problem = planner.PlantProblem(**plant(block=[1, 2]))
    assert planner.PlantProblem(**json.loads(json.dumps(problem.to_dict()))) == problem
