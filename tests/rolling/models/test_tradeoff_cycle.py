"""The budget and stock models in the cycle."""

from collections import Counter
from random import Random

import pytest

from planner.lotsizing import registry
from planner.lotsizing.budget import routing
from tests.lotsizing.budget.problems import METHODS
from tests.plant import week
from tests.service.jewelry import jewelry_item


def quarterly_emissions(plant, demand, weeks):
    """Replayed from the committed orders alone."""
    made, stock, spent = dict(plant.orders()), 0, Counter()
    for number, wanted in enumerate(demand[:weeks], 1):
        lot = made.get(week(number).isoformat(), 0)
        stock = max(stock + lot - wanted, 0)
        spent[week(number).year, (week(number).month - 1) // 3] += (
            100 * (lot > 0) + 0.5 * lot + 0.1 * stock
        )
    return spent


@pytest.mark.long
def test_a_rolling_year_keeps_every_quarter_within_its_cap(sqlite_plant):
    plant = sqlite_plant
    columns, demand = jewelry_item("J001")
    rates = {"expenditure_setup": 100, "expenditure_unit": 0.5, "expenditure_holding": 0.1}
    plant.item(
        demand=demand[:80],
        model="budget",
        block="quarter",
        expenditure_limit=1100,
        **columns | rates,
    )
    for number in range(1, 53):
        assert plant.run(week(number), window=26, alternatives=3).errors == {}
    spent = quarterly_emissions(plant, demand, 52)
    assert len(spent) == 4
    assert 1050 < max(spent.values()) <= 1100 + 1e-6  # The cap binds, and holds.


@pytest.mark.parametrize(
    ("block", "start", "lengths"),
    [("month", None, [3, 4, 3]), ("quarter", "2026-02-01", [3, 7]), ("4", "2027-01-04", [3, 4, 3])],
)
def test_blocks_stay_on_the_calendar_and_count_what_is_spent(plant, block, start, lengths):
    plant.item(demand=[10] * 11, model="budget", block=block, block_start=start, setup_cost=12)
    plant.sql(
        "UPDATE items SET expenditure_setup = 7, expenditure_unit = 1, expenditure_holding = 2"
    )
    made = plant.run().orders[0].quantity
    plant.run(week(2))
    problem = plant.command("show", "problem", "A").json
    assert (problem["block"], problem["already_spent"]) == (lengths, 7 + made + 2 * (made - 10))


def test_a_limit_out_of_reach_gives_the_least_spending_plan_and_an_alert(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[10, 10], model="budget", lost_sale_cost=None, setup_cost=1)
    plant.sql("UPDATE items SET expenditure_setup = 30, expenditure_limit = 20")
    plant.run()
    assert plant.plan() == [20, 0]
    assert "The least feasible limit is 30" in plant.alerts()["over_limit"]


@pytest.mark.parametrize(
    ("columns", "production", "prices"),
    [
        ({}, [3, 3, 0], [None, 3]),
        ({"stock_limit": 0}, [3, 2, 1], [3, None]),
        ({"weight": 0.1}, [3, 2, 1], [3, None]),
    ],
)
def test_each_stock_alternative_has_the_price_of_moving_to_it(plant, columns, production, prices):
    plant.item(demand=[3, 2, 1], model="stock", setup_cost=5, holding_cost=2, **columns)
    plant.run()
    assert plant.plan() == production
    front = plant.sql("SELECT cost, total_stock, price FROM current_alternatives ORDER BY cost")
    assert front == [(12, 1, prices[0]), (15, 0, prices[1])]


def budget_item(block, limit, setup=0, unit=0, holding=0, **columns):
    rates = {"expenditure_setup": setup, "expenditure_unit": unit, "expenditure_holding": holding}
    return {"model": "budget", "block": block, "expenditure_limit": limit} | rates | columns


POLYNOMIAL_ITEMS = [
    ("4.2", budget_item(None, 150, setup=10, holding=0.5, lead_time=2)),
    ("4.2", {"model": "stock", "stock_limit": 230, "lead_time": 1, "safety_stock": 5}),
    ("5.2", budget_item("1", 75, setup=5, unit=2, holding=0.5)),
    ("5.2", budget_item("1", 60, setup=5, unit=2, lead_time=2)),
    ("6.2", budget_item("month", 1, setup=1, lead_time=2, safety_stock=5)),
    ("6.3", budget_item("quarter", 215, setup=8, unit=1, lead_time=1)),
    ("6.4", budget_item("month", 62, unit=1, lead_time=2)),
]


@pytest.mark.long
def test_an_item_of_a_polynomial_class_stays_in_it_all_year(sqlite_plant, monkeypatch):
    """Every problem of the year is solved twice, once without the polynomial algorithms."""
    plant = sqlite_plant
    random = Random(0)
    sections = {}
    for number, (section, columns) in enumerate(POLYNOMIAL_ITEMS):
        setup_cost = 50 + number  # It tells the items' problems apart.
        sections[setup_cost] = section
        demand = [random.randint(4, 22) for _ in range(68)]
        rules = {"setup_cost": setup_cost, "capacity": None, "lost_sale_cost": None}
        plant.item(f"I{number}", demand, stock=50, **rules, **columns)
        plant.insert("receipts", item=f"I{number}", date=week(20), quantity=25)
        plant.insert("calendar", item=f"I{number}", date=week(31), capacity=0)
    problems = []
    solver_of = registry._solver

    def recording(model):
        return lambda problem: problems.append(problem) or solver_of(model)(problem)

    with monkeypatch.context() as patch:
        patch.setattr(registry, "_solver", recording)
        for number in range(1, 53):
            assert plant.run(week(number), window=16, fence=3, alternatives=2).errors == {}
    results = [registry.solve(problem) for problem in problems]
    monkeypatch.setattr(routing, "_POLYNOMIAL", ())
    committed = Counter()
    for problem, result in zip(problems, results, strict=True):
        general = registry.solve(problem)
        assert result.method == METHODS[sections[problem.setup_cost]] != general.method
        assert (result.gap, result.least_limit) == (None, general.least_limit)
        objective = "expenditure" if problem.model == "budget" else "total_stock"
        assert result.plan.cost == pytest.approx(general.plan.cost)
        assert getattr(result.plan, objective) == pytest.approx(getattr(general.plan, objective))
        committed[problem.setup_cost] += any(problem.fixed or ())
    assert len(problems) >= 52 * len(sections)
    assert min(committed.values()) >= 15
