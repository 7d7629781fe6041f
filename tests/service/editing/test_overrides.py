"""What an override means in a cycle."""

import json
import random
from datetime import timedelta

import pytest

from planner.errors import NotFound
from planner.service.editing.forecast_cells import list_overrides
from planner.service.editing.overrides import CellEdit, override_forecast
from planner.service.editing.typed_values import BadFields
from planner.service.operator.intent import Intent
from planner.store.queries.paging import PageRequest
from tests.plant import MONDAY, week

THURSDAY = MONDAY + timedelta(days=3)


def override(plant, day, quantity, item="A", **settings):
    cells = [CellEdit(day, quantity)]
    return override_forecast(
        plant.database, plant.settings(**settings), item, cells, Intent(actor="ann")
    )


def listed(plant, **settings):
    with plant.database.read() as connection:
        page = list_overrides(
            connection, plant.settings(**settings), PageRequest(), None, past=False
        )
    return [(row.item, row.period_start, row.quantity, row.forecast) for row in page.rows]


def test_an_override_counts_through_an_import_until_it_is_reset(plant, tmp_path):
    plant.item(demand=[10, 20, 30])
    plant.run()
    said = override(plant, week(2) + timedelta(days=4), 80).message
    assert said == "Forecast of 2027-W02 overridden from 20 to 80."
    plant.run()
    assert plant.plan("demand") == [10, 80, 30]
    file = tmp_path / "forecasts.csv"
    file.write_text(f"item,date,quantity\nA,{week(1)},11\nA,{week(2)},22\nA,{week(3)},33\n")
    assert plant.command("import", "forecasts", file, "--replace").code == 0
    plant.run()
    assert (plant.plan("demand"), listed(plant)) == ([11, 80, 33], [("A", week(2), 80, 22)])
    seen = plant.sql(
        "SELECT item, period_start, period_end, quantity, actor FROM forecast_overrides"
    )
    assert seen == [("A", "2027-01-11", "2027-01-17", 80, "ann")]
    assert override(plant, week(2), None).message == "Forecast of 2027-W02 reset from 80 to 22."
    plant.run()
    assert plant.plan("demand") == [11, 22, 33]
    with pytest.raises(NotFound):
        override(plant, week(2), None)


def test_an_override_survives_a_feed(sqlite_plant, sqlite_erp):
    plant = sqlite_plant
    plant.item()
    query = f"SELECT 'A' AS item, '{week(2)}' AS date, 5 AS quantity"
    sources = {"forecasts": {"url": sqlite_erp.url, "query": query}}
    override(plant, week(1), 9, sources=sources)
    plant.run(sources=sources)
    assert plant.plan("demand") == [9, 5]


@pytest.mark.parametrize("as_of", [THURSDAY, THURSDAY + timedelta(weeks=1)])
def test_an_override_plans_like_a_forecast_of_that_size_on_the_same_days(sqlite_plant, as_of):
    plant = sqlite_plant
    draw = random.Random(2)
    for case in range(6):
        days = sorted(draw.sample(range(7), draw.choice([1, 2])))
        ordered = draw.choice([0, 30, 500])
        sold = draw.choice([0, 25])
        terms = draw.choice([{}, {"unit_step": 0.5}, {"discontinued_on": week(3)}])
        for name, factor in ((f"O{case}", 1), (f"F{case}", 3)):
            plant.item(name, stock=150, capacity=None, buffer="none", **terms)
            for number in (1, 2, 3):
                for day in days if case % 3 else [0]:
                    when = week(number) + timedelta(days=day)
                    size = 35 * (factor if number < 3 else 1)
                    plant.insert("forecasts", item=name, date=when, quantity=size)
            if ordered:
                plant.insert("customer_orders", item=name, date=week(2), quantity=ordered)
            if sold:
                plant.insert("actuals", item=name, date=MONDAY + timedelta(days=1), quantity=sold)
        for number in (1, 2):
            override(plant, week(number), 105 * (len(days) if case % 3 else 1), f"O{case}")
    assert plant.run(as_of).errors == {}
    for case in range(6):
        for column in ("demand", "production", "stock"):
            assert plant.plan(column, f"O{case}") == plant.plan(column, f"F{case}") != []


def test_periods_without_a_forecast_and_those_that_no_plan_would_use(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[10])
    plant.item("B", demand=[10], discontinued_on=week(2) + timedelta(days=2))
    assert "having no demand" in override(plant, week(3), 7, window=4).notes[0]
    override(plant, week(9), 7)
    override(plant, week(2), 14, "B")
    plant.run(window=4)
    assert (plant.plan("demand"), plant.plan("demand", "B")) == ([10, 0, 7], [10, 14])
    for day, item, said in ((week(0), "A", "past"), (week(3), "B", "discontinued")):
        with pytest.raises(BadFields, match=said):
            override(plant, day, 1, item)
    with pytest.raises(BadFields, match="ten years"):
        override(plant, week(600), 1)
    with pytest.raises(BadFields, match="limit"):
        override(plant, week(2), 1e14)
    with pytest.raises(NotFound):
        override(plant, week(2), 1, "C")


def test_every_scenario_takes_the_override(sqlite_plant):
    plant = sqlite_plant
    plant.item(model="scenarios")
    plant.forecast("A", [10, 10], scenario="low")
    plant.forecast("A", [30, 30], scenario="high")
    override(plant, week(2), 50)
    plant.run()
    problem = json.loads(plant.sql("SELECT problem FROM plans")[0][0])
    assert [each["demand"] for each in problem["scenarios"]] == [[30, 50], [10, 50]]
    assert listed(plant) == [("A", week(2), 50, 30)]


def test_an_override_follows_a_renaming_and_a_move_of_the_weeks(plant):
    plant.item(demand=[10, 20, 30])
    plant.item("B")
    plant.run()
    override(plant, week(2), 80)
    override(plant, week(3), 90)
    override(plant, week(3), 70, "B")
    assert plant.command("item", "rename", "A", "B").code == 0
    assert plant.command("db", "move-weeks", "--week-start", "sunday").code == 0
    plant.run(week_start="sunday")
    assert plant.plan("demand", "B")[1:] == [80, 70]
    assert listed(plant, week_start="sunday")[0] == ("B", week(2) - timedelta(days=1), 80, 20)


def test_a_weeks_override_is_never_taken_for_a_months(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[10, 20])
    override(plant, week(2), 80)
    assert "not a month of this plant" in plant.run(period="month").errors["A"]
    override(plant, week(2), None, period="month")
    assert plant.run(period="month").errors == {}


def test_an_override_is_not_shrunk_and_is_kept_as_the_forecast(sqlite_plant):
    plant = sqlite_plant
    draw = random.Random(3)
    for name in "ABCDEF":
        plant.item(name, [130, 70] * 3, stock=100, capacity=None)
        past = range(-39, 1)
        rows = ", ".join(f"('{name}', '{week(n)}', {draw.randint(60, 140)})" for n in past)
        plant.sql(f"INSERT INTO forecasts (item, date, quantity) VALUES {rows}")
        rows = ", ".join(f"('{name}', '{week(n)}', {draw.randint(95, 105)})" for n in past)
        plant.sql(f"INSERT INTO actuals (item, date, quantity) VALUES {rows}")
    override(plant, week(3), 130)
    override(plant, week(4), 125)
    plant.run()
    expected = plant.plan("expected_demand")
    assert expected[2:4] == [130, 125]
    assert expected[4] < 115
    ((kept,),) = plant.sql("SELECT quantities FROM issued_forecasts WHERE item = 'A'")
    assert json.loads(kept) == [130, 70, 130, 125, 130, 70]
