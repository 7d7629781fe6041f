"""A group's Pareto alternatives: what is stored, how long it lasts, and adopting one."""

import re
from itertools import accumulate, product

import pytest

from tests.plant import week
from tests.rolling.sharing.lines import add_user, loads, press, run_unhurried
from tests.rolling.sharing.test_manual import PAGE

DEMAND = {"LID": [10, 10, 30], "TUB": [0, 5, 20]}
HOLDING = {"LID": 1, "TUB": 3}


def front(plant, columns="cost, amount"):
    return plant.sql(f"SELECT {columns} FROM current_group_alternatives ORDER BY alternative")


def series(plant, alternative, item, column="production"):
    query = (
        f"SELECT {column} FROM current_group_alternative_plans "
        "WHERE alternative = :a AND item = :i ORDER BY period_start"
    )
    return [value for (value,) in plant.sql(query, a=alternative, i=item)]


def press_figures(lots):
    """The press's cost and overtime under these lots, worked out from nothing else."""
    cost = 0
    for item, made in lots.items():
        stocks = list(accumulate(lot - sold for lot, sold in zip(made, DEMAND[item], strict=True)))
        if min(stocks) < 0:
            return None
        cost += 20 * sum(map(bool, made)) + HOLDING[item] * sum(stocks)
    hours = [sum(4 + lot for lot in each if lot) for each in zip(*lots.values(), strict=True)]
    overtime = sum(max(each - 40, 0) for each in hours)
    return cost + 0.5 * overtime, overtime


def with_overtime(plant):
    press(plant, overtime_cost=0.5)
    run_unhurried(plant)
    return plant


def adopt(plant, *words):
    return plant.command("plan", "adopt-group", "press", *words)


def test_the_manuals_front_has_true_figures_and_no_plan_beats_one_of_it(plant):
    shown = re.findall(r"^\| \d(?:, chosen)? \| ([\d.]+) \| (\d+) \|", PAGE, re.M)
    found = front(with_overtime(plant))
    assert found == [(float(cost), float(hours)) for cost, hours in shown]
    for number, figures in enumerate(found, 1):
        assert press_figures({item: series(plant, number, item) for item in DEMAND}) == figures
    assert series(plant, 1, "LID") == plant.plan(item="LID")
    assert front(plant, "measure, unit, price")[-1] == ("overtime", "hours", 1.111111)
    lids = [(a, b, 50 - a - b) for a in range(10, 51) for b in range(51 - a)]
    tubs = [(a, b, 25 - a - b) for a in (0, 5) for b in range(26 - a)]
    every = {press_figures({"LID": lid, "TUB": tub}) for lid, tub in product(lids, tubs)} - {None}
    for cost, hours in found:
        assert cost == min(each for each, overtime in every if overtime <= hours)


@pytest.mark.parametrize("trade_off", ["use", "stock_value"])
def test_a_front_is_priced_with_orders_lead_times_and_other_models(sqlite_plant, trade_off):
    plant = sqlite_plant
    plant.insert("resources", resource="line", capacity=500, trade_off=trade_off, unit="kg CO2")
    use = {"setup": 1, "unit": 0.5, "holding": 2}
    terms = {"use": use, "setup_cost": 40, "unit_cost": 3}
    add_user(plant, "A", [10.5] * 12, unit_step=0.5, **terms)
    add_user(plant, "B", [0, 0, *[8] * 10], lead_time_days=7, **terms)
    add_user(plant, "C", [6] * 12, model="stock", **terms)
    for number in (1, 2):
        run_unhurried(plant, week(number), window=6, extend_window=True)
    found = front(plant)
    assert len(found) > 1
    assert [each for _, each in found] == sorted({each for _, each in found}, reverse=True)
    assert found[0][0] == plant.sql("SELECT sum(cost) FROM current_costs")[0][0]
    for number, (cost, amount) in enumerate(found, 1):
        lots = [lot for item in "AB" for lot in series(plant, number, item)]
        held = sum(sum(series(plant, number, item, "stock")) for item in "AB")
        own = 40 * sum(map(bool, lots)) + 3 * sum(lots) + held
        taken = sum(map(bool, lots)) + 0.5 * sum(lots) + 2 * held
        if number == 1:
            others = (cost - own, amount - taken, sum(lots))
        assert (cost - own, sum(lots)) == (others[0], others[2])
        if trade_off == "use":
            assert amount - taken == others[1]
        else:
            assert amount == pytest.approx(3 * (held + sum(plant.plan("stock", "C"))) / 6)
    assert trade_off != "use" or found[0][1] == sum(loads(plant))


def test_a_front_lasts_while_its_group_is_unchanged_and_alters_no_order(sqlite_plant):
    plant = with_overtime(sqlite_plant)
    first = front(plant, "cost, cycle_id")
    assert run_unhurried(plant).unchanged == 2
    assert plant.command("item", "rename", "LID", "ZIP").code == 0
    assert front(plant, "cost, cycle_id") == first
    assert series(plant, 3, "ZIP") == [11, 27, 12]
    plant.sql("UPDATE items SET holding_cost = 'x' WHERE item = 'ZIP'")
    assert list(plant.run(window=4).errors) == ["ZIP"]
    assert front(plant) == series(plant, 3, "ZIP") == []
    plant.sql("UPDATE items SET holding_cost = 1 WHERE item = 'ZIP'")
    plans = []
    for trade_off in ("use", "none"):
        plant.sql("UPDATE resources SET trade_off = :t", t=trade_off)
        run_unhurried(plant)
        plans.append((plant.plan(item="ZIP"), plant.orders("ZIP")))
        assert bool(front(plant)) == (trade_off == "use")
    assert plans[0] == plans[1]


@pytest.mark.parametrize(
    ("trade_off", "words"), [("cheap", "is unknown"), ("overtime", "without an overtime_cost")]
)
def test_a_bad_trade_off_is_named(sqlite_plant, trade_off, words):
    press(sqlite_plant, trade_off=trade_off)
    error = sqlite_plant.run().errors["LID"]
    assert error.startswith('resources, "press", trade_off')
    assert words in error


def test_an_adoption_fixes_every_item_once_and_the_next_cycle_keeps_it(plant):
    with_overtime(plant)
    assert "Amend order 1 from 20 to 11" in adopt(plant, 3, "--dry-run").out
    assert '"LID", 2027-W01: Amend order 1' in " ".join(adopt(plant, 3).err.split())
    assert "has no alternative 4. It has 1 to 3" in adopt(plant, 4).err
    assert "decided on cycle 7" in adopt(plant, 3, "--amend", "--cycle", 7).err
    assert (plant.orders("LID"), plant.orders("TUB")) == ([("2027-01-04", 20)], [])
    words = (3, "--amend", "--reference", "once", "--note", "no weekend work", "--json")
    assert not adopt(plant, *words).json["repeated"]
    assert adopt(plant, *words).json["repeated"]
    assert "names another change" in adopt(plant, 2, *words[1:]).err
    logged = plant.sql("SELECT item, note FROM changes WHERE action = 'adopt' ORDER BY change_id")
    assert [item for item, _ in logged] == ["LID", "TUB", None]
    assert all(note.endswith("no weekend work") for _, note in logged)
    assert "was adopted" in plant.command("plan", "commit", "TUB", week(3)).err
    run_unhurried(plant)
    assert (plant.plan(item="LID"), plant.plan(item="TUB")) == ([11, 27, 12], [0, 5, 20])
    assert loads(plant, "overtime", "press") == [0] * 4
    assert plant.sql("SELECT kind FROM current_alerts") == []


def test_no_item_adopts_if_the_whole_would_overload_or_one_cannot(sqlite_plant):
    plant = sqlite_plant
    press(plant, overtime_cost=0.5, overtime_limit=20)
    add_user(plant, "VAT", [0, 1, 0], "press", model="stock")
    run_unhurried(plant)
    last = len(front(plant))
    assert plant.command("plan", "commit", "VAT", week(2)).code == 0
    assert plant.command("order", "amend", 2, "--quantity", 50).code == 0
    before = plant.sql("SELECT * FROM changes")
    assert "would overload" in adopt(plant, last, "--amend").err
    assert plant.sql("SELECT * FROM changes") == before
    assert (plant.orders("LID"), plant.orders("TUB")) == ([("2027-01-04", 20)], [])
    assert adopt(plant, last, "--amend", "--overload", "--periods", 2).code == 0
    assert plant.command("order", "receive", 1, "--date", week(1)).code == 0
    assert "no longer fits" in adopt(plant, 1, "--amend", "--overload").err
    assert len(plant.orders("TUB")) == 1
