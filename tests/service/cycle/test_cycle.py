"""Committing and publishing."""

import json

import pytest

from planner.errors import BadInput, PlannerError
from planner.service.cycle import failure_webhook
from planner.service.cycle.lease import cycle_lease
from planner.service.cycle.planning import Planning
from planner.service.operator.orders import OrderRequest, change_order
from planner.store.cycles import lifecycle
from planner.store.queries.item_list import ItemSearch, item_page
from planner.store.queries.paging import PageRequest
from tests.plant import MONDAY, week

STEADY = [50] * 20


def reasons(plant):
    return [row[0] for row in plant.sql("SELECT reason FROM committed_orders ORDER BY order_id")]


def test_orders_are_committed_through_the_proven_horizon_up_to_the_limit(plant):
    plant.item(demand=STEADY)
    plant.run(commit_limit=3)
    [(decision, forecast, sentence)] = plant.sql(
        "SELECT decision_periods, forecast_periods, sentence FROM current_horizons"
    )
    assert reasons(plant) == ["horizon"] * min(decision, 3)
    assert f"whatever demand does after week {forecast}" in sentence


def test_without_a_proof_only_the_fence_is_committed(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=STEADY)
    plant.insert("receipts", item="A", date=week(30), quantity=5)
    plant.run(fence=2)
    assert reasons(plant) == ["fence", "fence"]
    [(decision, sentence)] = plant.sql("SELECT decision_periods, sentence FROM current_horizons")
    assert decision is None
    assert "supply is already arranged for after the last planned period" in sentence


def test_an_unchanged_item_is_not_solved_again_and_keeps_its_alerts(plant):
    plant.item("A", demand=[150, *STEADY])
    plant.item("B", demand=STEADY)
    plant.run()
    plan, alerts = plant.plan(), plant.alerts()
    plant.sql("UPDATE forecasts SET quantity = 51 WHERE item = 'B' AND date = :day", day=week(9))
    assert plant.run().unchanged == 1
    assert plant.sql("SELECT item, cycle_id FROM current_costs ORDER BY 1") == [("A", 1), ("B", 2)]
    assert (plant.plan(), plant.alerts()) == (plan, alerts)
    assert "shortage" in alerts


def test_a_dry_run_stores_nothing_and_may_look_back(plant):
    plant.item(demand=[40, 40])
    assert plant.run(dry_run=True).orders[0].quantity == 40
    assert plant.sql("SELECT * FROM cycle_history") == plant.orders() == []
    plant.run(week(2))
    with pytest.raises(BadInput, match="2027-01-04 is before 2027-01-11"):
        plant.run()
    assert plant.run(dry_run=True).items == 1
    assert len(plant.sql("SELECT * FROM cycle_history")) == 1


def test_the_period_cannot_change(plant):
    plant.run()
    with pytest.raises(BadInput, match='"month" differs from "week"'):
        plant.run(period="month")


def test_a_failed_cycle_is_recorded_and_shows_nothing(plant, monkeypatch):
    plant.item(demand=[40, 30])
    plant.run(commit_limit=1)
    real = lifecycle.publish

    def fail(*arguments):
        real(*arguments)
        assert plant.command("show", "orders", "--json").json[0]["quantity"] == 40
        raise PlannerError("The line went dead.")

    monkeypatch.setattr(lifecycle, "publish", fail)
    with pytest.raises(PlannerError):
        plant.run(week(2))
    assert (plant.plan(), plant.orders()) == ([40, 30], [("2027-01-04", 40)])
    history = plant.sql("SELECT status, error FROM cycle_history ORDER BY cycle_id")
    assert history == [("finished", None), ("failed", "The line went dead.")]
    assert plant.sql("SELECT DISTINCT cycle_id FROM plans") == [(1,)]


@pytest.mark.parametrize("amendments", [1, 9])
def test_an_amendment_during_a_cycle_is_planned_around(plant, monkeypatch, amendments):
    plant.item(demand=[40, 30])
    plant.run(commit_limit=1)
    real, done = Planning._stage, []

    def stage_then_amend(run, results):
        real(run, results)
        if results.items and len(done) < amendments:
            done.append(50 + len(done))
            request = OrderRequest(order_id=1, action="amend", actor="test", quantity=done[-1])
            change_order(plant.database, plant.settings(), request)
            plant.sql("UPDATE forecasts SET quantity = 99")  # Too late for this snapshot.

    monkeypatch.setattr(Planning, "_stage", stage_then_amend)
    plant.run(week(2))
    assert plant.orders() == [("2027-01-04", done[-1]), ("2027-01-11", 70 - done[-1])]


def test_a_cycle_whose_process_is_gone_gives_way_at_once(plant):
    plant.item(demand=[40])
    with cycle_lease(plant.database, plant.settings(), MONDAY, "command", None):
        pass  # The row stays `running`, and its lock is free.
    plant.run()
    statuses = plant.sql("SELECT status FROM cycle_history ORDER BY cycle_id")
    assert statuses == [("failed",), ("finished",)]


def test_a_proof_says_when_it_leaves_out_a_distant_shutdown(sqlite_plant):
    sqlite_plant.item(demand=STEADY)
    for shutdown, is_left_out in [(week(15), False), (week(60), True)]:
        sqlite_plant.insert("calendar", date=shutdown, capacity=0)
        sqlite_plant.run()
        [(sentence,)] = sqlite_plant.sql("SELECT sentence FROM current_horizons")
        assert "whatever demand does" in sentence
        assert ("leaves out the calendar after week 20" in sentence) == is_left_out


def test_items_sort_by_the_cost_of_new_unchanged_and_stale_plans_alike(plant):
    for name, setup_cost in [("A", 20), ("B", 30), ("C", 10)]:
        plant.item(name, demand=[40], setup_cost=setup_cost)
    plant.run()
    plant.sql("UPDATE items SET holding_cost = -1 WHERE item = 'B'")
    plant.sql("UPDATE items SET setup_cost = 25 WHERE item = 'C'")
    plant.run()
    with plant.database.read() as connection:
        rows = item_page(connection, 2, ItemSearch(sort="-cost"), PageRequest()).rows
    assert [(row.item, row.cost) for row in rows] == [("B", 30), ("C", 25), ("A", 20)]


def test_a_cycle_in_which_most_items_fail_is_reported_as_failed(sqlite_plant, monkeypatch):
    posts = []
    monkeypatch.setattr(failure_webhook, "_post", lambda url, body: posts.append(json.loads(body)))
    for name in "ABCD":
        sqlite_plant.item(name, demand=[40])
    for spoilt in ("A", "B", "C"):
        assert posts == []
        sqlite_plant.sql("UPDATE items SET holding_cost = -1 WHERE item = :item", item=spoilt)
        sqlite_plant.run(webhook_url="http://127.0.0.1/")
    [post] = posts
    assert (post["event"], post["cycle_id"]) == ("cycle.failed", 3)
    assert "3 of its 4 items could not be planned" in post["error"]
    assert '"A" and 2 more: items, holding_cost' in post["error"]


@pytest.mark.parametrize(("word", "errors"), [("Yes", []), ("false", []), ("soon", ["A"])])
def test_awaited_may_be_a_word_on_sqlite(sqlite_plant, word, errors):
    sqlite_plant.item(demand=[40, 40])
    sqlite_plant.insert("receipts", item="A", date=week(2), quantity=40, awaited=word)
    assert list(sqlite_plant.run().errors) == errors
    assert sqlite_plant.plan() == ([] if errors else [40, 0])


def test_an_item_that_misses_a_cycle_keeps_the_receipt_that_left_its_list(plant):
    plant.item(demand=[100] * 4)
    plant.insert("receipts", item="A", date=MONDAY, quantity=300, awaited=True)
    plant.run()
    plant.sql("DELETE FROM receipts")
    plant.sql("DELETE FROM items")
    plant.run(week(2))
    plant.item(stock=None)
    plant.run(week(2))
    assert plant.plan() == [0, 0, 100]


def test_a_cycle_reports_whole_quantities_as_integers(plant):
    plant.item("A", [20])
    plant.item("B", [2.5], unit_step=0.5)
    for dry_run in (True, False):
        assert [repr(order.quantity) for order in plant.run(dry_run=dry_run).orders] == [
            "20",
            "2.5",
        ]
