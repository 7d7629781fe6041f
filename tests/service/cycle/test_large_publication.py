"""A large cycle writes its orders ahead of the lock, and tidies up a stretch of items at a time."""

from threading import Event

import pytest

from planner.errors import CycleRunning
from planner.rolling.outcome import NewOrder
from planner.service.cycle import housekeeping
from planner.service.cycle.planning import Planning
from planner.service.cycle.run import run_cycle
from planner.service.operator.orders import OrderRequest, change_order
from planner.store.orders import staged
from planner.store.orders.order_book import add_orders
from planner.store.results import retention, stretches
from tests.faults.state import assert_recovered, stock_up, visible
from tests.plant import MONDAY, week

on_postgres = pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
ORDERS = "SELECT item, period_start, quantity, status FROM orders ORDER BY 1, 2"


def amend(plant, quantity):
    request = OrderRequest(order_id=1, action="amend", actor="test", quantity=quantity)
    change_order(plant.database, plant.settings(), request)


def commit_by_hand(plant, item, day):
    with plant.database.write_alone() as connection:
        add_orders(connection, 1, [NewOrder(item, 1, day, day, day, 7, "operator")], "test")


@pytest.fixture
def twin(plant, sqlite_plant, monkeypatch):
    for each in (plant, sqlite_plant):
        for name in "AB":
            each.item(name, demand=[40, 30])
        each.run(commit_limit=1)
    monkeypatch.setattr(staged, "MANY_ORDERS", 0)
    return sqlite_plant


@on_postgres
@pytest.mark.parametrize("rounds", [1, 4])
def test_others_write_while_the_orders_are_written_ahead(plant, twin, monkeypatch, rounds):
    real, polled = Planning._replan_changed, []

    def amend_and_replan(run, commit):
        if commit and commit.is_ahead and len(polled) < rounds:
            if len(polled) < 3:  # The fourth look is under the lock.
                amend(plant, 50 + len(polled))
            polled.append(plant.sql("SELECT max(change_id) FROM changes")[0][0])
            assert len(plant.sql(ORDERS)) == 2
        changed = real(run, commit)
        if commit and len(polled) == 3:
            amend(plant, 55)
        return changed

    monkeypatch.setattr(Planning, "_replan_changed", amend_and_replan)
    report = plant.run(week(2))
    monkeypatch.undo()
    amend(twin, 50 if rounds == 1 else 55)
    assert report == twin.run(week(2))
    assert plant.sql(ORDERS) == twin.sql(ORDERS)
    news = plant.sql("SELECT action FROM changes WHERE change_id > :seen", seen=polled[-1])
    assert news == [("commit",)] * 2
    assert_recovered(plant)


@on_postgres
def test_a_period_that_a_person_takes_just_before_gets_no_second_order(plant, twin, monkeypatch):
    real = staged.OrderCommit.__init__

    def overtaken(*arguments):
        commit_by_hand(plant, "A", week(2))
        real(*arguments)
        with pytest.raises(CycleRunning, match="just publishing"):
            commit_by_hand(plant, "B", week(2))

    monkeypatch.setattr(staged.OrderCommit, "__init__", overtaken)
    assert plant.run(week(2)).order_count == 1
    assert [plant.orders(name)[1] for name in "AB"] == [("2027-01-11", 7), ("2027-01-11", 30)]
    assert_recovered(plant)


def test_pruning_that_is_interrupted_hides_the_cycle_and_goes_on_later(plant, monkeypatch):
    monkeypatch.setattr(stretches, "STRETCH_ITEMS", 2)
    stock_up(plant, "ABCDE")
    plant.insert("forecasts", item="Z", date=week(1), quantity=1)  # An alert past the last item.
    plant.run()
    plant.sql("UPDATE items SET setup_cost = 11 WHERE item <> 'C'")
    plant.run()
    plant.sql("UPDATE cycles SET finished_at = '2001-01-01 00:00:00'")
    before, stop, prune = visible(plant), Event(), retention.prune
    monkeypatch.setattr(retention, "prune", lambda *given: prune(*given) or stop.set())
    housekeeping.tidy_up(plant.database, plant.settings(), MONDAY, stop)
    assert plant.sql("SELECT count(*) FROM cycle_items WHERE cycle_id = 1") == [(3,)]
    assert "past the retention time" in plant.command("show", "plans", "--cycle", 1).err
    housekeeping.tidy_up(plant.database, plant.settings(), MONDAY, Event())
    assert plant.sql("SELECT item FROM plan_series WHERE cycle_id = 1") == [("C",)]
    assert plant.sql("SELECT cycle_id FROM alerts UNION SELECT cycle_id FROM cycle_items") == [(2,)]
    assert visible(plant) == before


def test_proofs_that_lapse_in_great_numbers_are_all_marked(sqlite_plant, monkeypatch):
    monkeypatch.setattr(staged, "MANY_LAPSED", 1)
    monkeypatch.setattr(stretches, "STRETCH_ITEMS", 2)
    for name in "ABC":
        sqlite_plant.item(name, demand=[100] * 12, setup_cost=150, holding_cost=1, capacity=300)
    sqlite_plant.run(commit_limit=1)
    assert sqlite_plant.sql("SELECT reason FROM orders") == [("horizon",)] * 3
    sqlite_plant.sql("UPDATE forecasts SET quantity = 101 WHERE date = :day", day=str(week(2)))
    sqlite_plant.run(commit_limit=1)
    assert (
        sqlite_plant.sql("SELECT reason, overtaken_on FROM orders") == [("fence", "2027-01-04")] * 3
    )
    assert sqlite_plant.sql("SELECT * FROM lapsed_proofs") == []


@pytest.mark.parametrize("dry_run", [True, False])
def test_a_report_may_list_only_the_first_orders(sqlite_plant, dry_run):
    stock_up(sqlite_plant)
    every = sqlite_plant.run(dry_run=True).orders
    settings = sqlite_plant.settings()
    report = run_cycle(sqlite_plant.database, settings, MONDAY, dry_run=dry_run, listed_orders=2)
    assert (report.orders, report.order_count) == (every[:2], len(every))
    assert len(every) > 2
