"""Each policy does what its name says, under the item's own rules."""

from random import Random

import pytest

from planner.backtest.case import Case, Moment, Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.heuristics import RULES
from planner.backtest.replay import replay_item, rival
from planner.lotsizing.registry import solve
from planner.rolling.inputs.item_data import ItemData
from planner.service.settings import Settings
from tests.backtest.oracle import cheapest, play
from tests.backtest.plants import policies
from tests.plant import MONDAY, week

DEMAND = [10, 62, 12, 130, 154, 129, 88, 52, 124, 160, 238, 41]


def item_data(demand, first_week=1, discounts=(), **settings):
    rows = [(week(number), None, amount) for number, amount in enumerate(demand, first_week)]
    tiers = [{"cost": "unit_cost", "scenario": "", "level": 1, **tier} for tier in discounts]
    counts = [(1, MONDAY, settings.get("opening_stock", 0))]
    return ItemData("A", settings, actuals=rows, counts=counts, discounts=tiers)


def trial(periods, kind=ForecastKind.PERFECT, **settings):
    return Trial(Settings(**settings).rules(MONDAY), periods, kind)


def first_plan(case, rule):
    moment = Moment(0, case.supply.opening_stock, {}, case.forecasts[0])
    return rival(case, rule)(moment).production


@pytest.mark.parametrize(
    ("rule", "lots"),
    [
        ("lot-for-lot", DEMAND),
        ("economic-order-quantity", [164, 0, 0, 164, 164, 164, 0, 0, 164, 164, 175, 41]),
        ("periods-of-supply", [72, 0, 142, 0, 283, 0, 140, 0, 284, 0, 279, 0]),
        ("silver-meal", [84, 0, 0, 130, 283, 0, 140, 0, 124, 160, 279, 0]),
        ("part-period-balancing", [84, 0, 0, 284, 0, 217, 0, 176, 0, 398, 0, 41]),
    ],
)
def test_each_rule_sizes_its_lots_as_defined(rule, lots):
    case = Case(item_data(DEMAND, setup_cost=54, holding_cost=0.4), trial(12))
    assert first_plan(case, rule) == lots


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_keeps_every_limit_and_serves_all_that_can_be_served(rule):
    random, feasible = Random(3), 0
    for _ in range(60):
        item = {
            "setup_cost": random.choice((0, 20, 200)),
            "holding_cost": random.choice((0, 1)),
            "capacity": random.randint(10, 40),
            "min_lot": random.choice((0, 7)),
            "lot_multiple": random.choice((1, 4)),
            "safety_stock": random.choice((0, 3)),
            "lead_time": random.randint(0, 2),
            "opening_stock": random.randint(10, 40),
        }
        demand = random.choices((0, 2, 9, 45), k=8)
        if solve(item | {"demand": demand}).status == "optimal":
            feasible += 1
            lots = first_plan(Case(item_data(demand, **item), trial(8)), rule)
            for lot in filter(None, lots):
                assert item["min_lot"] <= lot <= item["capacity"]
                assert lot % item["lot_multiple"] == 0
            stock = solve(item | {"demand": demand, "fixed": lots}).plan.stock
            fullest = solve(item | {"demand": demand}).plan.stock
            safety = item["safety_stock"]
            assert all(a >= min(b, safety) for a, b in zip(stock, fullest, strict=True))
    assert feasible > 20


def test_hindsight_is_the_cheapest_plan_once_end_stock_is_valued():
    random = Random(4)
    for _ in range(40):
        factor = random.choice((1, 0.5))
        item = {
            "setup_cost": random.randint(0, 9),
            "unit_cost": 6,
            "holding_cost": 1,
            "lost_sale_cost": random.choice((2, 8, 20)),
            "capacity": 9,
            "lot_multiple": 3,
            "lead_time": random.randint(0, 1),
            "discounts": [{"above": 4, "factor": factor}],
        }
        demand, value = random.choices(range(8), k=4), min(6 * factor, item["lost_sale_cost"])
        scores = replay_item(item_data(demand, **item), trial(4, window=2)).scores
        best = cheapest(item, demand, end_value=value)
        assert scores["hindsight"].cost == pytest.approx(best)
        assert all(each.cost >= best - 1e-9 for each in scores.values())


@pytest.mark.parametrize(
    ("item", "fence"),
    [
        ({"lost_sale_cost": 9, "capacity": 35}, 1),
        ({"lost_sale_cost": 30, "lead_time": 2, "lot_multiple": 4}, 2),
        ({"lost_sale_cost": None, "backlog_cost": 0.5, "min_lot": 20}, 1),
        ({"setup_cost": 8, "unit_step": 0.5, "safety_stock": 2.5}, 1),
    ],
)
def test_the_planner_costs_what_the_orders_of_real_cycles_cost(sqlite_plant, item, fence):
    item = {"setup_cost": 60, "holding_cost": 1, "lost_sale_cost": 100} | item
    demand = Random(5).choices(range(30), k=14)
    sqlite_plant.item(demand=demand, stock=12, **item)
    for number in range(1, 15):
        sqlite_plant.run(week(number), window=6, fence=fence)
    ordered = dict(sqlite_plant.orders())
    lots = [ordered.get(str(week(number)), 0) for number in range(1, 15)]
    planner = policies(sqlite_plant, 14, "--window", 6, "--fence", fence)["planner"]
    assert planner["cost"] == play(item | {"opening_stock": 12}, demand, lots)[0]
    assert planner["orders"] == len(ordered)


@pytest.mark.parametrize("kind", [ForecastKind.MOVING_AVERAGE, ForecastKind.SEASONAL_NAIVE])
def test_a_forecast_from_the_past_does_not_change_with_what_comes_later(kind):
    demand = [amount / 10 for amount in Random(6).choices(range(300), k=60)]

    def forecasts(series):
        return Case(item_data(series, first_week=-39), trial(20, kind, window=60)).forecasts

    seen = forecasts(demand)
    for now in (0, 1, 7):
        for later in ([], [999] * (20 - now)):
            other = forecasts(demand[: 40 + now] + later)
            assert other[: now + 1] == seen[: now + 1]
            assert other != seen


def test_forecasts_are_the_mean_of_13_weeks_or_last_years_weeks():
    data = item_data([7, 8, 9, *[0] * 36, *[3] * 12, 29, 500], first_week=-51)
    expected = {"moving-average": [5, 5], "seasonal-naive": [7, 8], "perfect": [500, 0]}
    for kind, forecast in expected.items():
        assert Case(data, trial(5, ForecastKind(kind), window=2)).forecasts[0] == forecast
