"""Items of the other models: the replay against real cycles, a plain simulation and enumeration."""

import re
from itertools import product
from pathlib import Path
from random import Random

import pytest

from planner.backtest.case import Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.models.case import ModelCase
from planner.backtest.models.outcomes import outcome_of
from planner.backtest.models.policies import policies_for
from planner.backtest.models.replay import MODELS, replay_model, roll
from planner.rolling.inputs.item_data import ItemData
from planner.service.settings import Settings
from tests.backtest.oracle import play_chain
from tests.backtest.plants import add_actuals, backtest
from tests.plant import MONDAY, week


def trial_of(periods, forecast=ForecastKind.PERFECT, **settings):
    return Trial(Settings(**settings).rules(MONDAY), periods, forecast)


def random_item(model, seed, periods):
    """An item's row, its levels as the oracle takes them, and its demand."""
    draw = Random(f"{model} {seed}")
    row = {"model": model, "capacity": draw.choice([12, 30]), "lot_multiple": draw.choice([1, 3])}
    row |= [{"lost_sale_cost": 40}, {"backlog_cost": 6}][seed % 2]
    levels = [
        {
            "setup_cost": draw.randint(5, 40),
            "unit_cost": draw.randint(0, 3),
            "holding_cost": level + 1,
            "lead_time": draw.randint(0, 1),
            "opening_stock": draw.randint(0, 9),
        }
        for level in range(draw.randint(2, 3) if model == "chain" else 1)
    ]
    if model == "budget":
        row |= {"block": "3", "block_start": MONDAY, "expenditure_limit": draw.randint(20, 45)}
        row |= {"expenditure_setup": 5, "expenditure_unit": 1, "expenditure_holding": 1}
    if model == "stock":
        row["stock_limit"] = draw.randint(4, 14)
    return row, levels, [draw.randint(0, 9) for _ in range(periods)]


def item_data(row, levels, demand):
    costs = [{key: each[key] for key in each.keys() - {"opening_stock"}} for each in levels]
    is_chain = row["model"] == "chain"
    forecasts = []
    if row["model"] == "scenarios":
        for name, quantity in (("", 4.0), ("high", 6.0)):
            forecasts += [(name, week(t + 1), None, quantity) for t in range(len(demand))]
    return ItemData(
        "A",
        row if is_chain else row | costs[0],
        forecasts=forecasts,
        actuals=[(week(t), None, float(quantity)) for t, quantity in enumerate(demand, 1)],
        counts=[(level, MONDAY, each["opening_stock"]) for level, each in enumerate(levels, 1)],
        levels=[{"level": n, **each} for n, each in enumerate(costs, 1)] if is_chain else (),
    )


def over_limit(row, lots, stocks, window):
    if row["model"] == "stock":
        spent, length, limit = stocks, window, row["stock_limit"]
    else:
        spent = [5 * bool(lot) + lot + stock for lot, stock in zip(lots, stocks, strict=True)]
        length, limit = 3, row["expenditure_limit"]
    return sum(max(sum(spent[t : t + length]) - limit, 0) for t in range(0, len(spent), length))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("model", MODELS)
def test_every_policy_keeps_the_rules_and_is_priced_on_the_true_demand(model, seed):
    row, levels, demand = random_item(model, seed, 7)
    trial = trial_of(7, ForecastKind.MOVING_AVERAGE, window=4, fence=1 + seed)
    case = ModelCase(item_data(row, levels, demand), trial)
    for policy in policies_for(model).values():
        lots = roll(case, policy).lots
        assert any(lots[0])
        assert all(lot <= row["capacity"] and not lot % row["lot_multiple"] for lot in lots[0])
        cost, stocks = play_chain(row, levels, demand, lots)
        outcome = outcome_of(case, lots)
        assert outcome.cost == pytest.approx(cost)
        assert outcome.total_stock == sum(map(sum, stocks))
        if model in ("budget", "stock"):
            assert outcome.over_limit == over_limit(row, lots[0], stocks[0], window=4)


@pytest.mark.parametrize("model", MODELS)
def test_no_policy_sees_later_demand(model):
    row, levels, demand = random_item(model, 2, 6)
    row |= {"capacity": 60, "expenditure_limit": 90}
    trial = trial_of(6, ForecastKind.MOVING_AVERAGE, window=4)
    cases = [
        ModelCase(item_data(row, levels, [5, 7, 6, *later]), trial)
        for later in (demand[3:], [25, 25, 25])
    ]
    for policy in policies_for(model).values():
        usual, surge = (roll(case, policy).lots for case in cases)
        assert [lots[:4] for lots in usual] == [lots[:4] for lots in surge]
        assert usual != surge


@pytest.mark.parametrize("model", ["budget", "stock", "chain"])
def test_with_all_demand_in_its_fence_the_planner_is_the_best_of_all_plans(model):
    row, levels, _ = random_item(model, 4, 4)
    row |= {"capacity": 4, "lot_multiple": 1, "expenditure_limit": 12, "stock_limit": 2}
    levels = [each | {"opening_stock": 0, "lead_time": 0} for each in levels[:2]]
    demand = [1, 2, 1] if model == "chain" else [1, 2, 1, 3]
    costs = []
    for lots in product(product(range(5), repeat=len(demand)), repeat=len(levels)):
        cost, stocks = play_chain(row, levels, demand, lots)
        if stocks and (model == "chain" or not over_limit(row, lots[0], stocks[0], len(demand))):
            costs.append(cost)
    trial = trial_of(len(demand), fence=len(demand))
    outcomes = replay_model(item_data(row, levels, demand), trial).outcomes
    assert outcomes["planner"].cost == pytest.approx(min(costs))
    for name, outcome in outcomes.items():
        assert outcome.cost >= min(costs), name
        assert not outcome.over_limit, name


def fill(plant, model, demand):
    row, levels, _ = random_item(model, 6, len(demand))
    data = item_data(row, levels, demand)
    plant.insert("items", item="A", **data.settings)
    plant.forecast("A", demand)
    if model == "scenarios":
        plant.forecast("A", [quantity + 2 for quantity in demand], scenario="high")
    for level, day, quantity in data.counts:
        plant.insert("stock", item="A", level=level, date=day, quantity=quantity)
    for each in data.levels:
        plant.insert("levels", item="A", **each)
    return row, levels


def by_name(plant, last_week, *flags, first=MONDAY):
    finished = backtest(plant, last_week, "--json", *flags, first=first)
    assert finished.code == 0, finished.out
    (model,) = finished.json["models"]
    return {policy["name"]: policy for policy in model["policies"]}


@pytest.mark.parametrize("model", MODELS)
def test_the_planner_orders_what_real_cycles_do(sqlite_plant, model):
    demand = [6, 3, 9, 4, 8, 7, 5]
    row, levels = fill(sqlite_plant, model, demand)
    replayed = by_name(sqlite_plant, 7, "--window", 4)["planner"]
    for number in range(1, 8):
        sqlite_plant.run(week(number), window=4)
    lots = [[0] * 7 for _ in levels]
    weeks = [str(week(number)) for number in range(1, 8)]
    for level, day, lot in sqlite_plant.sql(
        "SELECT level, release_date, quantity FROM committed_orders"
    ):
        lots[level - 1][weeks.index(day)] = lot
    cost, stocks = play_chain(row, levels, demand, lots)
    assert replayed["cost"] == pytest.approx(cost)
    assert replayed["total_stock"] == sum(map(sum, stocks))
    if model == "budget":  # The cycles have kept their forecasts, which came true.
        assert (
            by_name(sqlite_plant, 7, "--window", 4, "--forecast", "stored")["planner"] == replayed
        )


def test_a_block_that_began_before_the_trial_has_spent_already(sqlite_plant):
    budget = {"expenditure_unit": 1, "expenditure_holding": 1, "expenditure_limit": 45}
    sqlite_plant.item(
        demand=[10, 10, 10], model="budget", block="4", block_start=MONDAY, setup_cost=50, **budget
    )
    sqlite_plant.run(window=2)
    assert sqlite_plant.orders()[0] == ("2027-01-04", 20)  # With its stock, it spends 30.
    sqlite_plant.forecast("A", [10], first_week=4)
    for policy in by_name(sqlite_plant, 4, first=week(3)).values():
        assert (policy["expenditure"], policy["over_limit"], policy["fill_rate"]) == (15, 0, 0.75)


def test_a_rule_splits_its_lots_to_keep_a_stock_limit(sqlite_plant):
    sqlite_plant.item(demand=[10] * 4, model="stock", setup_cost=100)
    assert by_name(sqlite_plant, 4)["silver-meal"]["total_stock"] == 60
    sqlite_plant.sql("UPDATE items SET stock_limit = 30")
    found = by_name(sqlite_plant, 4)["silver-meal"]
    assert (found["orders"], found["over_limit"], found["fill_rate"]) == (2, 0, 1)


def test_a_rule_goes_over_a_limit_sooner_than_miss_demand_that_must_be_served(sqlite_plant):
    budget = {"expenditure_unit": 1, "expenditure_limit": 15, "lost_sale_cost": None}
    sqlite_plant.item(demand=[10, 10], model="budget", **budget)
    for policy in by_name(sqlite_plant, 2).values():
        assert (policy["over_limit"], policy["blocks_over_limit"], policy["fill_rate"]) == (5, 1, 1)


def test_each_forecast_of_the_scenarios_is_planned_for_and_their_costs_are_weighed(sqlite_plant):
    sqlite_plant.item(demand=[10], model="scenarios")
    sqlite_plant.forecast("A", [30], scenario="promotion")
    sqlite_plant.insert("scenarios", item="A", scenario="base", probability=0.75)
    sqlite_plant.insert(
        "scenarios", item="A", scenario="promotion", probability=0.25, setup_cost=30
    )
    found = by_name(sqlite_plant, 1)
    for view, left in (("most probable", 0), ("expected", 5), ("highest", 20)):
        policy = found[f"lot-for-lot, {view}"]
        assert (policy["total_stock"], policy["setup_cost"]) == (left, 15)
    assert found["planner"]["total_stock"] > found["planner, most probable"]["total_stock"] == 0


def test_tenths_cost_what_whole_units_do():
    row, levels, demand = random_item("budget", 0, 5)
    whole = item_data(row, levels, demand)
    tenths = item_data(
        row, [levels[0] | {"opening_stock": levels[0]["opening_stock"] / 10}], [0] * 5
    )
    tenths.actuals = [(day, None, quantity / 10) for day, _, quantity in whole.actuals]
    per_unit = ("unit_cost", "holding_cost", "lost_sale_cost")
    tenths.settings |= {key: whole.settings[key] * 10 for key in per_unit}
    tenths.settings |= {key: row[key] / 10 for key in ("capacity", "lot_multiple")}
    tenths.settings |= {"unit_step": 0.1, "expenditure_unit": 10, "expenditure_holding": 10}
    first, second = (replay_model(each, trial_of(5, window=3)).outcomes for each in (whole, tenths))
    for name, outcome in first.items():
        assert second[name].cost == pytest.approx(outcome.cost)
        assert second[name].expenditure == pytest.approx(outcome.expenditure)


def test_a_plant_without_single_items_gets_its_table_and_page(sqlite_plant):
    fill(sqlite_plant, "chain", [6, 3, 9])
    add_actuals(sqlite_plant, [7, 2, 9])
    finished = backtest(sqlite_plant, 3, "--html", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert finished.code == 0
    assert "The chain model, 1 item." in finished.out
    (line,) = (line for line in finished.out.splitlines() if line.startswith("planner"))
    assert "".join(f"<td>{cell}</td>" for cell in line.split()) in page
    assert not re.search("<svg|hindsight", page.partition("<body>")[2], re.IGNORECASE)
