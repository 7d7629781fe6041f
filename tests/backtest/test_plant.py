"""The backtest of items that share resources."""

from random import Random

import numpy as np
import pytest

from planner.backtest.case import Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.plant.case import GroupCase
from planner.backtest.plant.policies import GroupCycle, ShiftingRule
from planner.backtest.plant.replay import roll
from planner.rolling.inputs.item_data import ItemData, ResourceData, Sharing
from planner.service.settings import Settings
from tests.backtest.plants import add_actuals, backtest
from tests.plant import MONDAY, week
from tests.rolling.sharing.lines import add_user, press, run_unhurried


def table(plant, last_week, *flags):
    finished = backtest(
        plant, last_week, "--json", "--time-limit", 120, "--window", last_week, *flags
    )
    assert finished.code == 0, finished.err
    found = finished.json["models"][-1]
    assert found["model"] == "plant"
    return found | {policy["name"]: policy for policy in found["policies"]}


def group_of(items, resources, periods, forecast=ForecastKind.PERFECT, **settings):
    """`items` are (settings, demand, uses)."""
    rows = {row["resource"]: ResourceData(row) for row in resources}
    data = [
        ItemData(
            f"item {number}",
            columns,
            counts=[(1, MONDAY, 0)],
            actuals=[(week(at), None, sold) for at, sold in enumerate(demand, 1)],
            sharing=Sharing(uses, rows),
        )
        for number, (columns, demand, uses) in enumerate(items)
    ]
    group = GroupCase(data, Trial(Settings(**settings).rules(MONDAY), periods, forecast))
    assert not group.errors
    return group


def recorded(group, policy):
    """The policy's course, and what it committed in each period."""
    committed = []

    def decide(moment):
        decisions = policy(moment)
        committed.append([decision.committed for decision in decisions])
        return decisions

    return roll(group, decide), committed


def test_the_rules_shift_the_overload_that_the_items_have_alone(plant, tmp_path):
    """Lot for lot needs 58 hours in week 3. It makes those 30 lids in week 2, which saves a
    setup, and then 13 in week 1. The planner holds 18 lids for a week and one more for another."""
    press(plant)
    plant.item("OTHER", [5, 5, 5])
    found = table(plant, 3, "--item", "TUB")
    assert (found["items"], found["resources"], found["saving"]) == (2, 1, 4)
    for name, cost in (("planner", 5 * 20 + 18 + 1), ("lot-for-lot", 4 * 20 + 30 + 13)):
        figures = [found[name][key] for key in ("cost", "fill_rate", "blocks_over_limit")]
        assert figures == [cost, 1, 0]
    assert backtest(plant, 3, "--window", 3, "--json").json["items"] == 1
    printed = backtest(plant, 3, "--window", 3, "--html", tmp_path / "report.html").out
    for text in (printed, (tmp_path / "report.html").read_text()):
        assert "2 items on 1 shared resource, against rules that shift overload." in text


def test_a_rule_works_overtime_only_where_that_is_cheaper_than_shifting(sqlite_plant):
    press(sqlite_plant, overtime_cost=0.5)
    assert table(sqlite_plant, 3)["lot-for-lot"]["overtime_cost"] == 9
    sqlite_plant.sql("UPDATE resources SET overtime_cost = 5")
    assert table(sqlite_plant, 3)["lot-for-lot"]["overtime_cost"] == 0


def test_the_planner_orders_what_real_cycles_do_under_a_budget(sqlite_plant):
    plant = sqlite_plant
    plant.insert("resources", resource="line", capacity=130, block="3", block_start=MONDAY)
    terms = {"use": {"setup": 5, "unit": 1, "holding": 0.5}, "buffer": "none"}
    demands = {"A": [10, 15, 10, 40, 30, 25], "B": [0, 12, 8, 20, 10, 15]}
    add_user(plant, "A", demands["A"], setup_cost=30, **terms)
    add_user(plant, "B", demands["B"], setup_cost=45, lead_time=1, holding_cost=2, **terms)
    replayed = table(plant, 6)["planner"]
    for number in range(1, 7):
        run_unhurried(plant, week(number), window=6, extend_window=True)
    setups = 30 * len(plant.orders("A")) + 45 * len(plant.orders("B"))
    held = 0
    for item, rate, lead_time in (("A", 1, 0), ("B", 2, 1)):
        lots = dict(plant.orders(item))
        arrivals = [lots.get(week(at - lead_time).isoformat(), 0) for at in range(1, 7)]
        held += rate * np.cumsum(np.subtract(arrivals, demands[item])).sum()
    assert (replayed["setup_cost"], replayed["holding_cost"]) == (setups, held)
    assert (replayed["fill_rate"], replayed["blocks_over_limit"]) == (1, 0)


def test_a_bad_item_fails_alone_and_other_models_take_their_share(sqlite_plant):
    plant = sqlite_plant
    press(plant, capacity=60)
    add_user(plant, "VAT", [5, 5, 5], "press", model="chain")
    plant.insert("levels", item="VAT", level=1, name="works")
    plant.insert("levels", item="VAT", level=2, name="shop")
    add_user(plant, "BAD", [1], "press", {"unit": -1})
    add_actuals(plant, [1], item="BAD")
    finished = backtest(plant, 3, "--window", 3, "--json")
    assert (finished.code, list(finished.json["errors"])) == (3, ["BAD"])
    chain, together = finished.json["models"]
    assert together["items"] == 3
    assert "counts as single, with one stock point (1 item)." in " ".join(together["notes"])
    assert "has its shared resources to itself" in " ".join(chain["notes"])


def test_no_policy_knows_later_demand():
    past = [[20, 25, 18, 30], [12, 8, 15, 9]]
    runs = []
    for future in ([20, 20], [90, 0]):
        costs = {"setup_cost": 60, "holding_cost": 1, "lost_sale_cost": 30, "buffer": "none"}
        uses = [{"resource": "line", "setup": 4, "unit": 1}]
        items = [(costs, sold + future, uses) for sold in past]
        line = [{"resource": "line", "capacity": 55}]
        group = group_of(items, line, 6, ForecastKind.SMOOTHING, window=3, time_limit=120)
        policies = (GroupCycle(group), ShiftingRule(group, "silver-meal+safety-stock"))
        runs.append([recorded(group, policy)[1] for policy in policies])
    for first, second in zip(*runs, strict=True):
        assert first[:5] == second[:5]
        assert first[5] != second[5]


@pytest.mark.parametrize("seed", range(30))
def test_a_rule_keeps_every_limit_and_lot_rule(seed):
    """The loads are worked out here from the committed lots alone."""
    draw = Random(seed)
    items = []
    for _ in range(4):
        columns = {"setup_cost": draw.randint(5, 90), "holding_cost": 1, "lost_sale_cost": 40}
        columns |= {"lot_multiple": draw.choice([1, 1, 5]), "min_lot": draw.choice([0, 0, 15])}
        columns |= {"lead_time": draw.randint(0, 1), "capacity": draw.randint(40, 90)}
        uses = [
            {"resource": "line", "setup": draw.randint(0, 8), "unit": 1},
            {"resource": "store", "holding": 1},
            {"resource": "fuel", "setup": 3, "unit": 0.5},
        ]
        demand = [draw.randint(0, 30) for _ in range(9)]
        items.append((columns, demand, draw.sample(uses, draw.randint(1, 3))))
    limits = {"line": draw.randint(35, 80), "store": draw.randint(20, 80), "fuel": 85}
    resources = [{"resource": name, "capacity": most} for name, most in limits.items()]
    resources[2] |= {"block": "3", "block_start": MONDAY}
    group = group_of(items, resources, 9, window=9, fence=draw.randint(1, 2))
    rule = draw.choice(["lot-for-lot", "silver-meal", "economic-order-quantity"])
    course, committed = recorded(group, ShiftingRule(group, rule))
    loads = {name: np.zeros(9) for name in limits}
    for place, (columns, demand, uses) in enumerate(items):
        lots = {now + at: lot for now in range(9) for at, lot in committed[now][place].items()}
        for lot in lots.values():
            assert columns["min_lot"] <= lot <= columns["capacity"]
            assert lot % columns["lot_multiple"] == 0
        stock = 0
        for now, sold in enumerate(demand):
            stock = max(stock + lots.get(now - columns["lead_time"], 0) - sold, 0)
            for use in uses:
                made = use.get("setup", 0) + use.get("unit", 0) * lots[now] if now in lots else 0
                loads[use["resource"]][now] += made + use.get("holding", 0) * stock
    assert all((loads[name] == load[:9]).all() for name, load in course.loads.items())
    loads["fuel"] = loads["fuel"].reshape(3, 3).sum(axis=1)
    assert all(loads[name].max() <= most for name, most in limits.items())
    assert course.score().blocks_over_limit == 0
