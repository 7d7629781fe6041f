"""`planner backtest`, from the stored data to the table, the JSON and the page."""

import re
from pathlib import Path

import pytest

from planner.store.schema.tables import plant as plant_table
from tests.backtest.plants import add_actuals, backtest, policies
from tests.plant import week
from tests.shared_data import shared_path


def test_the_figures_add_up_and_nothing_is_stored(plant):
    plant.item(demand=[9, 9, 5], stock=2, unit_cost=3, lot_multiple=4, capacity=8)
    add_actuals(plant, [12, 0])
    plant.run()

    def dump():
        return {name: plant.sql(f"SELECT * FROM {name}") for name in plant_table.metadata.tables}

    before = dump()
    assert policies(plant, 3)["lot-for-lot"] == {
        "name": "lot-for-lot",
        "cost": 262,
        "setup_cost": 20,
        "holding_cost": 3,
        "shortage_cost": 200,
        "unit_cost": 39,
        "end_stock_value": 9,
        "excess_cost": 0,
        "excess": 0,
        "fill_rate": pytest.approx(15 / 17),
        "mean_stock": 1,
        "orders": 2,
        "plan_change": 0,
    }
    assert dump() == before


def test_plan_change_is_the_share_of_the_planned_quantity_that_moved(sqlite_plant):
    sqlite_plant.item(demand=[5, 5, 5], setup_cost=6)
    # The plans are (10, 0), (0, 5) and (5).
    assert policies(sqlite_plant, 3, "--window", 2)["silver-meal"]["plan_change"] == 0
    sqlite_plant.sql("UPDATE stock SET quantity = 5")
    # (0, 5) becomes (10, 0), and then (0).
    assert policies(sqlite_plant, 3, "--window", 2)["silver-meal"]["plan_change"] == 5 / 15


def test_all_policies_start_from_the_stock_and_orders_of_that_day(sqlite_plant):
    sqlite_plant.item(demand=[10, 30, 20, 7], stock=15, lead_time=1)
    sqlite_plant.run()
    assert sqlite_plant.orders()[0] == ("2027-01-04", 25)
    sqlite_plant.insert("receipts", item="A", date=week(3), quantity=27)
    for policy in policies(sqlite_plant, 4, first=week(2)).values():
        assert (policy["cost"], policy["fill_rate"], policy["orders"]) == (7, 1, 0)


def test_the_calendar_binds_every_policy(sqlite_plant):
    sqlite_plant.item(demand=[0, 0, 30])
    sqlite_plant.insert("calendar", date=week(3), capacity=0)
    assert {policy["cost"] for policy in policies(sqlite_plant, 3).values()} == {40}


def test_a_forbidden_shortage_saves_nothing_and_is_pointed_out(sqlite_plant):
    sqlite_plant.item(demand=[10, 10], unit_cost=4, lost_sale_cost=None)
    result = backtest(sqlite_plant, 2, "--json", "--forecast", "moving-average").json
    planner = result["policies"][0]
    assert (planner["shortage_cost"], planner["unit_cost"], planner["fill_rate"]) == (40, 40, 0.5)
    assert "compare the fill rates" in " ".join(result["notes"])
    assert "less than the 13 weeks" in " ".join(result["notes"])


def test_each_model_is_replayed_or_named_and_a_bad_item_fails_alone(sqlite_plant):
    for model in ("single", "scenarios", "budget", "stock", "chain"):
        sqlite_plant.item(model, [5, 5], model=model)
    sqlite_plant.insert("levels", item="chain", level=1)
    sqlite_plant.item("fresh", [5, 5], model="stock", shelf_life=2)
    sqlite_plant.item("bad", [5], setup_cost=-1)
    sqlite_plant.insert("actuals", item="bad", date="2026-13-45", quantity=1)
    finished = backtest(sqlite_plant, 2, "--json")
    result = finished.json
    assert (finished.code, result["items"], list(result["errors"])) == (3, 2, ["bad"])
    assert list(result["left_out"]) == ["fresh"]
    assert [(each["model"], each["items"], each["saving"]) for each in result["models"]] == [
        (model, 1, 0) for model in ("scenarios", "budget", "stock", "chain")
    ]
    assert result["policies"][0]["cost"] == 30
    assert "No item can be replayed" in backtest(sqlite_plant, 2, "--item", "fresh").err


def test_the_replay_covers_whole_periods_and_stops_with_the_demand(sqlite_plant):
    sqlite_plant.item(demand=[5, 5])
    result = backtest(sqlite_plant, 99, "--json", first="2027-01-06").json
    assert (result["from"], result["to"], result["periods"]) == ("2027-01-04", "2027-01-17", 2)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--to", "2026-01-01"), "is before --from"),
        (("--to", "soon"), '--to: "soon" is not a date'),
        (("--from", "2030-01-01", "--to", "2031-01-01"), "runs from 2027-01-04 to 2027-01-11"),
        (("--from", "1900-01-01"), "past the limit of 3,660"),
        (("--item", "B"), '"B" is not in items'),
        (("--fence", 0), "Use 1 or more"),
        (("--html", "plant.db"), "is not the name of a page"),
        (("--html", "absent/report.html"), "does not exist"),
    ],
)
def test_bad_input_is_refused(sqlite_plant, flags, message):
    sqlite_plant.item(demand=[5, 5])
    finished = backtest(sqlite_plant, 2, *flags)
    assert (finished.code, finished.out) == (2, "")
    assert message in finished.err


@pytest.mark.parametrize("demand", [[0], [8, 3, 9, 2, 9, 1]])
def test_the_table_and_the_page_agree_and_the_page_stands_alone(sqlite_plant, demand):
    sqlite_plant.item("<script>A", demand)
    sqlite_plant.item("<img src=x>", demand, capacity=-1)
    lines = backtest(sqlite_plant, 6, "--html", "report.html").out.splitlines()
    page = Path("report.html").read_text(encoding="utf-8")
    for line in lines[3:10]:
        assert re.search(
            "".join(f"<td>{re.escape(cell)}</td>(<td></td>)?" for cell in line.split()), page
        )
    assert page.count("<svg") == 3
    assert "&lt;img src=x&gt;" in page
    assert not re.search(r"<script|<img|<link|href=|url\(|nan|inf\b", page)


def test_workers_give_the_same_figures(sqlite_plant, monkeypatch):
    monkeypatch.setattr("planner.backtest.run._CYCLES_FOR_WORKERS", 0)
    for number in range(5):
        sqlite_plant.item(f"P{number}", [number, 7, 2, 9])
    assert policies(sqlite_plant, 4, "--workers", 2) == policies(sqlite_plant, 4, "--workers", 1)


def test_the_extension_pays_on_real_demand(sqlite_plant, monkeypatch):
    for table in ("items", "forecasts", "stock"):
        sqlite_plant.command("import", table, shared_path(f"data/jewelry/{table}.csv"))
    sqlite_plant.sql("DELETE FROM items WHERE item > 'J020'")
    sqlite_plant.sql("UPDATE items SET capacity = NULL, lost_sale_cost = NULL")
    extended = policies(sqlite_plant, 1, "--window", 6, first="1998-01-26")
    monkeypatch.setenv("PLANNER_EXTEND_WINDOW", "false")
    plain = policies(sqlite_plant, 1, "--window", 6, first="1998-01-26")
    excess = [
        each["excess"] for each in (extended["planner"], plain["silver-meal"], plain["planner"])
    ]
    assert 0 < excess[0] < min(excess[1:])
