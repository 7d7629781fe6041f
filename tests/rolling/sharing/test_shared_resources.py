"""Items that share lines, stores and budgets, through whole cycles."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from planner.rolling.sharing import joint, joint_problem
from planner.store.inputs.groups import item_groups
from tests.plant import MONDAY, week
from tests.rolling.sharing.lines import QUICK, add_user, committed_by_week, loads, press, run

WEDNESDAY = MONDAY + timedelta(days=2)


def line(plant, capacity, **columns):
    plant.insert("resources", resource="line", capacity=capacity, **columns)


def test_a_group_is_fitted_stored_and_skipped_as_one(plant):
    press(plant)
    run(plant)
    assert (plant.plan(item="LID"), plant.plan(item="TUB")) == ([11, 27, 12], [0, 5, 20])
    stored = plant.sql("SELECT * FROM current_loads ORDER BY period_start")
    assert loads(plant, resource="press") == [15, 40, 40, 0]
    again = run(plant)
    assert (again.unchanged, again.orders) == (2, [])
    assert plant.sql("SELECT * FROM current_loads ORDER BY period_start") == stored
    plant.sql("UPDATE items SET setup_cost = 21 WHERE item = 'TUB'")
    assert run(plant).unchanged == 0
    plant.sql("UPDATE resources SET capacity = 41")
    assert run(plant).unchanged == 0


def test_items_are_linked_through_chains_of_resources(sqlite_plant):
    for name in "ABCDE":
        sqlite_plant.item(name)
    for item, resource in ("Ax", "Ey", "Cy", "Cx", "Bz", "Qz", "Qx"):
        sqlite_plant.insert("uses", item=item, resource=resource)
    with sqlite_plant.database.read() as connection:
        assert item_groups(connection) == [("A", "C", "E"), ("B",), ("D",)]


def test_plans_that_fit_are_the_answer_but_only_the_fence_is_committed(sqlite_plant):
    plant = sqlite_plant
    line(plant, 500)
    add_user(plant, "A", [50] * 8, capacity=100)
    plant.item("FREE", [50] * 8, lost_sale_cost=None)
    plant.sql("UPDATE items SET capacity = NULL")
    run(plant, window=8)
    assert plant.plan() == plant.plan(item="FREE") == loads(plant)
    reasons = "SELECT DISTINCT item, reason FROM committed_orders ORDER BY item"
    assert plant.sql(reasons) == [("A", "fence"), ("FREE", "horizon")]
    assert len(plant.orders()) == 1
    assert loads(plant, "price") == [0] * 8


def test_overtime_is_bought_where_it_is_cheaper_than_stock(sqlite_plant):
    line(sqlite_plant, 30, overtime_cost=2, overtime_limit=6)
    add_user(sqlite_plant, "A", [0, 40], holding_cost=5, setup_cost=0)
    run(sqlite_plant)
    assert sqlite_plant.plan() == [4, 36]
    assert loads(sqlite_plant, "overtime") == [0, 6, 0, 0]
    assert loads(sqlite_plant, "price")[1] >= 2


def test_a_store_limits_stock_and_keeps_what_outlasts_a_forecast(sqlite_plant):
    line(sqlite_plant, 50)
    add_user(sqlite_plant, "A", [20] * 4, use={"holding": 1}, setup_cost=1000)
    add_user(sqlite_plant, "OLD", [10], use={"holding": 1}, stock=40)
    run(sqlite_plant, WEDNESDAY)
    assert loads(sqlite_plant, "capacity") == [50] * 4
    assert max(sqlite_plant.plan("stock")) == 20
    assert min(loads(sqlite_plant)) == 30


@pytest.mark.parametrize("columns", [{}, {"backlog_cost": 1}, {"safety_stock": 5}])
def test_demand_that_cannot_fit_gets_the_least_shortage_and_a_bottleneck(sqlite_plant, columns):
    plant = sqlite_plant
    line(plant, 30)
    add_user(plant, "A", [20] * 4, **columns)
    add_user(plant, "B", [20] * 4, **columns)
    run(plant)
    assert loads(plant) == [30] * 4
    if "backlog_cost" not in columns:
        assert sum(plant.plan("shortage") + plant.plan("shortage", "B")) == 40
    alerts = plant.alerts() | plant.alerts("B")
    assert alerts["bottleneck"].startswith('The resource "line" is the bottleneck: from 2027-W0')
    assert 'the resource "line" has no room' in alerts["shortage"]
    assert loads(plant, "price") == [None] * 4
    assert run(plant).unchanged == 2
    assert plant.alerts() | plant.alerts("B") == alerts


def test_safety_stock_gives_way_before_demand_and_only_while_it_must(sqlite_plant):
    line(sqlite_plant, 30)
    add_user(sqlite_plant, "A", [28, 10, 10, 10], safety_stock=10)
    run(sqlite_plant)
    assert sqlite_plant.plan("shortage") == [0] * 4
    assert min(sqlite_plant.plan("stock")[1:]) == 10
    assert "below the safety stock" in sqlite_plant.alerts()["bottleneck"]


def test_a_failed_items_orders_still_load_the_line(sqlite_plant):
    plant = sqlite_plant
    line(plant, 50)
    add_user(plant, "A", [30])
    run(plant)
    plant.sql("UPDATE items SET holding_cost = -1")
    add_user(plant, "B", [45], lost_sale_cost=9)
    assert list(plant.run(**QUICK).errors) == ["A"]
    assert plant.orders("B") == [("2027-01-04", 20)]
    assert loads(plant)[0] == 50
    assert plant.run(**QUICK).unchanged == 1


@pytest.mark.parametrize(
    ("change", "failed", "error"),
    [
        ("uses SET unit = -1 WHERE item = 'LID'", 1, 'uses, "press", unit: -1 is negative. Use'),
        ("uses SET resource = 'pres' WHERE item = 'LID'", 1, 'uses, resource: "pres" has no row'),
        ("resources SET capacity = 'a lot'", 2, 'resources, "press", capacity: "a lot" is not a'),
        ("resources SET overtime_limit = 5", 2, 'resources, "press", overtime_limit: 5 is given'),
        ("resources SET block = 'moon'", 2, 'resources, "press", block: "moon" is not a block'),
        ("calendar SET capacity = -3", 2, 'The resource "press": calendar, 2027-01-11, capacity'),
    ],
)
def test_a_bad_resource_or_use_fails_its_users_only(sqlite_plant, change, failed, error):
    plant = sqlite_plant
    press(plant)
    plant.insert("calendar", resource="press", date=week(2), capacity=40)
    plant.insert("uses", item="TUB", resource="line", unit=1)
    add_user(plant, "A", [10])
    plant.sql(f"UPDATE {change}")
    line(plant, 100)
    errors = plant.run(**QUICK).errors
    assert list(errors) == ["LID", "TUB"][:failed]
    assert errors["LID"].startswith(error)
    assert plant.orders() == [("2027-01-04", 10)]


def test_a_resources_calendar_and_closed_days_are_its_own(plant):
    line(plant, 50)
    add_user(plant, "A", [10] * 4)
    plant.item("FREE", [90] * 4)
    plant.insert("calendar", resource="line", date=week(2), capacity=20)
    plant.insert("closed_days", resource="line", date=week(3), end_date=week(3) + timedelta(1))
    plant.insert("closed_days", resource="lime", date=week(4))
    run(plant, working_days="mon-fri")
    assert loads(plant, "capacity") == [50, 20, 30, 50]
    assert plant.plan(item="FREE") == [90] * 4
    assert list(plant.alerts("lime")) == ["unknown_resource"]


def test_a_line_has_only_its_remaining_days_less_what_its_orders_still_take(sqlite_plant):
    plant = sqlite_plant
    line(plant, 100)
    add_user(plant, "A", [70])
    run(plant, working_days="mon-fri")
    add_user(plant, "B", [0], lost_sale_cost=9)
    plant.insert("customer_orders", item="B", date=MONDAY + timedelta(4), quantity=90)
    run(plant, WEDNESDAY, working_days="mon-fri")
    assert plant.orders("B") == [("2027-01-06", 30)]
    assert "overload" not in plant.alerts()
    plant.sql("UPDATE uses SET unit = 0.1 WHERE item = 'A'")
    run(plant, WEDNESDAY, working_days="mon-fri")
    assert loads(plant, "capacity")[0] == 60 + 7


def test_orders_that_overload_stand_and_are_named(sqlite_plant):
    line(sqlite_plant, 50, unit="hours")
    add_user(sqlite_plant, "A", [40])
    run(sqlite_plant)
    sqlite_plant.sql("UPDATE resources SET capacity = 25")
    run(sqlite_plant)
    assert "is 15 hours over its limit of 25 in 2027-W01" in sqlite_plant.alerts()["overload"]
    assert loads(sqlite_plant, "overtime")[0] == 15


def test_a_block_starts_with_what_it_has_spent(sqlite_plant):
    plant = sqlite_plant
    line(plant, 100, block="4", block_start=MONDAY)
    add_user(plant, "A", [40] * 8, lost_sale_cost=50, setup_cost=0)
    for number in (1, 2, 3):
        run(plant, week(number))
    spent = sum(quantity for day, quantity in plant.orders() if day < str(week(3)))
    assert 0 < spent <= 100
    assert loads(plant, "capacity")[0] == sum(loads(plant)[:2]) == 100 - spent
    assert loads(plant, "capacity")[2] == 100


def test_an_item_planned_by_arrival_loads_the_week_of_its_release(sqlite_plant):
    line(sqlite_plant, 30)
    add_user(sqlite_plant, "A", [0, 0, 0, 50], lead_time_days=5)
    run(sqlite_plant, working_days="mon-fri")
    assert sqlite_plant.plan() == [0, 0, 20, 30]
    assert loads(sqlite_plant) == [0, 20, 30, 0]


@pytest.mark.parametrize("model", ["stock", "budget", "chain", "scenarios"])
def test_another_models_item_goes_first_and_keeps_to_the_line(sqlite_plant, model):
    plant = sqlite_plant
    line(plant, 40)
    add_user(plant, "Z", [0, 0, 60], model=model, time_limit=1)
    if model == "chain":
        plant.insert("levels", item="Z", level=1, setup_cost=10, holding_cost=1)
    add_user(plant, "A", [0, 0, 30])
    run(plant)
    assert max(loads(plant)) <= 40
    assert sum(loads(plant)) == 90
    assert plant.plan("shortage") == plant.plan("shortage", "Z") == [0] * 3


def test_without_a_joint_plan_the_items_take_turns(sqlite_plant, monkeypatch):
    monkeypatch.setattr(joint_problem, "solve", lambda _: joint.PlantResult(status="unknown"))
    press(sqlite_plant)
    run(sqlite_plant)
    assert 0 < max(loads(sqlite_plant, resource="press")) <= 40


def test_a_cycle_starts_from_the_last_plan(sqlite_plant, monkeypatch):
    press(sqlite_plant)
    run(sqlite_plant)
    before = [sqlite_plant.plan(item=name)[1:] for name in ("LID", "TUB")]
    problems = []
    solve = joint_problem.solve
    monkeypatch.setattr(
        joint_problem, "solve", lambda problem: problems.append(problem) or solve(problem)
    )
    run(sqlite_plant, week(2))
    assert [item["start"][:2] for item in problems[0]["items"]] == before
    assert [sqlite_plant.plan(item=name) for name in ("LID", "TUB")] == before


def test_a_plan_that_holds_still_keeps_its_proof_and_its_prices(sqlite_plant):
    plant = sqlite_plant
    press(plant)
    run(plant)
    for setup_cost in (20.5, 5000):
        plant.sql("UPDATE items SET setup_cost = :cost", cost=setup_cost)
        for holding_cost in (3, 3.001):
            plant.sql("UPDATE items SET holding_cost = :c WHERE item = 'TUB'", c=holding_cost)
            run(plant)
            assert plant.sql("SELECT DISTINCT status FROM current_costs") == [("optimal",)]
            assert max(loads(plant, "price", "press")) > 0


def test_unit_costs_do_not_let_a_poor_plan_pass_for_a_good_one(sqlite_plant):
    plant = sqlite_plant
    press(plant, capacity=34)
    plant.sql("UPDATE items SET unit_cost = 10000")
    run(plant, fence=0, commit_limit=0)
    plant.sql("UPDATE resources SET capacity = 40")  # The last plan still fits.
    run(plant, fence=0, commit_limit=0)
    assert (plant.plan(item="LID"), plant.plan(item="TUB")) == ([11, 27, 12], [0, 5, 20])


def test_a_search_that_is_stuck_on_its_start_gets_a_better_one(sqlite_plant, monkeypatch):
    plant = sqlite_plant
    line(plant, 30)
    add_user(plant, "A", [0, 10, 10], lost_sale_cost=50, setup_cost=0)
    run(plant)
    solve = joint_problem.solve

    def cut_short(problem):
        [item] = problem["items"]
        kept = solve(problem | {"items": [item | {"fixed": item["start"]}]})
        return replace(kept, status="approximate", gap=0.5, bound=kept.plan.cost / 2)

    monkeypatch.setattr(joint_problem, "solve", cut_short)
    plant.sql("UPDATE forecasts SET quantity = 40 WHERE date = :day", day=week(3))
    run(plant)
    assert plant.plan() == [0, 20, 30]


@pytest.mark.long
def test_a_rolling_year_never_commits_more_than_a_line_or_a_block_allows(sqlite_plant):
    plant = sqlite_plant
    draw = random.Random(17)
    line(plant, 100)
    plant.insert("resources", resource="CO2", capacity=290, block="4", block_start=MONDAY)
    plant.insert("closed_days", date=week(20), end_date=week(20) + timedelta(1))
    kinds = {
        "A": {},
        "B": {"lot_multiple": 5, "lead_time": 1, "safety_stock": 5},
        "C": {"lead_time_days": 3, "lost_sale_cost": 30},
        "D": {"model": "stock", "lost_sale_cost": 30},
    }
    for name, columns in kinds.items():
        demand = [draw.randint(0, 36) for _ in range(56)]
        add_user(plant, name, demand, use={"setup": 5, "unit": 1}, setup_cost=60, **columns)
        plant.insert("uses", item=name, resource="CO2", setup=2, unit=1)
    settings = {"working_days": "mon-fri", "time_limit": 0.1, "window": 3}
    for number in range(1, 53):
        day = week(number) + timedelta(draw.choice([0, 0, 0, 1]))
        run(plant, day, **settings)
        if number % 10 == 0:
            assert run(plant, day, **settings).unchanged == 4
        assert not plant.sql("SELECT message FROM current_alerts WHERE kind = 'overload'")
    hours = committed_by_week(plant)
    assert 95 < max(hours.values()) <= 100
    assert hours[week(20)] <= 60
    emitted = Counter()
    for monday, amount in committed_by_week(plant, "CO2").items():
        emitted[(monday - MONDAY).days // 28] += amount
    assert 280 < max(emitted.values()) <= 290
    assert sum(emitted.values()) > 0.8 * 13 * 290


def test_files_fill_the_tables_and_a_resources_rows_replace_only_its_own(plant, tmp_path):
    def load(table, text):
        (tmp_path / "file.csv").write_text(text.replace(" / ", "\n"))
        finished = plant.command("import", table, tmp_path / "file.csv")
        assert finished.code == 0, finished.err

    plant.item("A", [10] * 4)
    load("resources", "Resource,Capacity,Unit / line,70,hours / oven,9,hours")
    load("uses", "Item,Resource,Setup,Unit / A,oven,1,1")
    for _ in range(2):
        load("uses", "Item,Resource,Setup,Unit / A,line,2,0.5")
        load("calendar", "date,capacity / 2027-01-11,80")
        load("calendar", "resource,date,capacity / line,2027-01-11,35 / oven,2027-01-11,1")
        load("closed_days", "date,resource / 2027-01-18,line / 2027-01-25,line")
        load("closed_days", "date / 2027-01-18")
    assert plant.sql("SELECT * FROM uses") == [("A", "line", 2, 0.5, 0)]
    assert sorted(plant.sql("SELECT capacity FROM calendar")) == [(1,), (35,), (80,)]
    assert plant.sql("SELECT count(*) FROM closed_days") == [(3,)]
    run(plant)
    assert loads(plant, "capacity") == [70, 35, 60, 60]
    assert plant.command("export", "loads", "-o", tmp_path / "loads.csv").code == 0
    assert "line,2027-01-11,35," in (tmp_path / "loads.csv").read_text()
