import pytest

from tests.plant import week
from tests.service.jewelry import jewelry_item


def two_scenarios(plant, **columns):
    plant.item(model="scenarios", **columns)
    plant.forecast("A", [10, 10, 10], scenario="low")
    plant.forecast("A", [20, 20, 20], scenario="high")


def test_alternatives_are_stored_with_cost_and_regret_in_each_scenario(plant):
    two_scenarios(plant, choose="expected", lost_sale_cost=3)
    plant.insert("scenarios", item="A", scenario="low", probability=0.9)
    plant.insert("scenarios", item="A", scenario="high", probability=0.1, holding_cost=2)
    plant.run()
    problem = plant.command("show", "problem", "A").json
    assert [(s["name"], s.get("holding_cost")) for s in problem["scenarios"]] == [
        ("low", None),
        ("high", 2),
    ]
    rows = plant.sql(
        "SELECT scenario, min(regret), count(*) FROM current_alternative_scenarios GROUP BY 1"
    )
    [(chosen, cost)] = plant.sql("SELECT alternative, cost FROM current_alternatives WHERE chosen")
    assert all(regret == 0 and count > 1 for _, regret, count in rows)
    assert plant.sql("SELECT min(cost) FROM current_alternatives") == [(cost,)]
    query = "SELECT production FROM current_alternative_plans WHERE alternative = :n"
    query += " ORDER BY period_start"
    assert [lot for (lot,) in plant.sql(query, n=chosen)] == plant.plan()


def test_orders_bind_all_scenarios_and_the_most_probable_one_rolls_the_stock(sqlite_plant):
    plant = sqlite_plant
    two_scenarios(plant, lost_sale_cost=None)
    for name, probability in [("low", 0.7), ("high", 0.3)]:
        plant.insert("scenarios", scenario=name, probability=probability)
    made = plant.run().orders[0].quantity
    plant.sql(
        "UPDATE forecasts SET quantity = 99 WHERE scenario = 'high' AND date = :day", day=week(1)
    )
    assert plant.run().orders == []
    assert set(
        plant.sql(
            "SELECT production FROM current_alternative_plans WHERE period_start = :day",
            day=week(1),
        )
    ) == {(made,)}
    assert f'Scenario "high" is {99 - made} short' in plant.alerts()["shortage"]
    plant.run(week(2))
    assert plant.command("show", "problem", "A").json["opening_stock"] == made - 10


def test_any_item_can_be_switched_to_scenarios_and_back(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[0, 30, 40], min_lot=35, lead_time=1, safety_stock=5)
    planned = plant.run(dry_run=True, fence=4).orders
    plant.sql("UPDATE items SET model = 'scenarios'")
    lots = [order.quantity for order in plant.run(dry_run=True, fence=4).orders]
    assert lots == [order.quantity for order in planned]
    plant.sql("UPDATE forecasts SET scenario = 'base'")
    plant.forecast("A", [9, 9, 9], scenario="also")
    plant.sql("UPDATE items SET model = 'single'")
    assert plant.run(fence=4).orders == planned


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (
            "DELETE FROM forecasts WHERE scenario = 'low' AND date > '2027-01-11'",
            'scenario "low", date: its forecast ends before',
        ),
        ("INSERT INTO scenarios (scenario) VALUES ('low')", '"high" has no row in scenarios'),
        (
            "INSERT INTO scenarios (scenario, probability) VALUES ('low', 0.5), ('high', 0.6)",
            "probability: the sum is 1.1",
        ),
        (
            "INSERT INTO discounts (item, scenario, above, factor) VALUES ('A', 'low', 5, 1.2)",
            'scenario "low", discounts: the factor 1.2',
        ),
    ],
)
def test_bad_scenarios_are_named(sqlite_plant, statement, message):
    two_scenarios(sqlite_plant)
    sqlite_plant.sql(statement)
    assert message in sqlite_plant.run().errors["A"]


def test_a_rolling_run_on_jewelry_stores_alternatives_in_every_cycle(sqlite_plant):
    plant = sqlite_plant
    columns, demand = jewelry_item("J002")
    plant.item(model="scenarios", time_limit=0.5, **columns)
    for name, factor in [("low", 0.8), ("base", 1), ("high", 1.25)]:
        plant.forecast("A", [quantity * factor for quantity in demand[:60]], scenario=name)
    for number in range(1, 6):
        assert plant.run(week(number)).errors == {}
        [(count, chosen)] = plant.sql("SELECT count(*), sum(chosen) FROM current_alternatives")
        assert (2 <= count <= 20, chosen) == (True, 1)
    assert plant.orders()


def test_a_plan_says_when_minimax_regret_gives_up_the_likeliest_sales(sqlite_plant):
    plant = sqlite_plant
    terms = {"setup_cost": 0, "unit_cost": 10, "lost_sale_cost": 20, "capacity": None}
    for name, choose in (("A", None), ("B", "expected")):
        plant.item(name, model="scenarios", choose=choose, holding_cost=0, **terms)
        for scenario, demand, probability in (("low", 10, 0.2), ("likely", 30, 0.8)):
            plant.forecast(name, [demand], scenario=scenario)
            plant.insert("scenarios", item=name, scenario=scenario, probability=probability)
    plant.run()
    assert (plant.plan("production", "A"), plant.plan("production", "B")) == ([20], [30])
    assert "loses 10 more in sales" in " ".join(plant.command("show", "plan", "A").out.split())
    assert "Minimax regret" not in plant.command("show", "plan", "B").out
