"""A group of items is batched, solved, skipped, blamed and planned again as one."""

from concurrent.futures import Future
from dataclasses import replace

import pytest

from planner.rolling.replan import replan_group
from planner.service.cycle import planning
from planner.service.operator.orders import OrderRequest, change_order
from planner.service.workers import batches, executors, supervision, time_slice
from planner.service.workers.batches import WorkerLoss
from planner.store import bulk
from tests.faults.state import assert_whole, share_a_line, stock_up, visible
from tests.plant import Plant, week

GROUPS = [("A",), ("B", "D"), ("C",)]


@pytest.fixture
def planned(sqlite_plant, monkeypatch):
    """The groups that reach the solver, in a plant where B and D belong together."""
    stock_up(sqlite_plant, "ABCD")
    seen = []

    def watched(group, rules):
        seen.append(tuple(group.names))
        return replan_group(group, rules)

    monkeypatch.setattr(planning, "item_groups", lambda connection: GROUPS)
    monkeypatch.setattr(time_slice, "replan_group", watched)
    return seen


def test_no_batch_slice_or_query_splits_a_group(sqlite_plant, planned, tmp_path, monkeypatch):
    twin = Plant(f"sqlite:///{tmp_path}/twin.db")
    with twin.database:
        stock_up(twin, "ABCD")
        with monkeypatch.context() as alone:
            alone.setattr(planning, "item_groups", lambda connection: [(name,) for name in "ABCD"])
            twin.run()
        planned.clear()
        monkeypatch.setattr(batches, "BATCH_ITEMS", 2)
        monkeypatch.setattr(bulk, "_MOST_PARAMETERS", 1)
        monkeypatch.setattr(time_slice, "SLICE_SECONDS", -1)
        assert sqlite_plant.run().items == 4
        assert sorted(planned) == GROUPS
        assert visible(sqlite_plant) == visible(twin)
    assert sqlite_plant.run().unchanged == 4


def test_a_solver_may_solve_a_whole_group_again_for_one_item(sqlite_plant, planned, monkeypatch):
    def jointly(group, rules):
        outcome = replan_group(group, rules)
        if all(item.unchanged for item in outcome.items):
            return outcome
        afresh = [replace(data, previous=None) for data in group.items]
        return replan_group(replace(group, items=afresh), rules)

    monkeypatch.setattr(time_slice, "replan_group", jointly)
    sqlite_plant.run()
    sqlite_plant.sql("UPDATE items SET setup_cost = 11 WHERE item = 'D'")
    assert sqlite_plant.run().unchanged == 2
    solved_in = dict(sqlite_plant.sql("SELECT item, cycle_id FROM current_costs"))
    assert solved_in == {"A": 1, "B": 2, "C": 1, "D": 2}


def test_an_item_with_bad_data_fails_without_its_group(sqlite_plant, planned):
    sqlite_plant.sql("UPDATE items SET holding_cost = -1 WHERE item = 'B'")
    assert list(sqlite_plant.run().errors) == ["B"]
    assert sqlite_plant.orders("D") != []


def test_a_group_that_kills_two_workers_fails_as_one(sqlite_plant, planned, monkeypatch):
    submit = executors.InProcess.submit
    losses = []

    def fatal_to_d(executor, batch):
        for index, group in enumerate(batch.groups):
            if "D" in group.names:
                losses.append(len(batch.groups))
                lost = Future()
                lost.set_result(WorkerLoss(index, "died"))
                return lost
        return submit(executor, batch)

    monkeypatch.setattr(executors.InProcess, "submit", fatal_to_d)
    report = sqlite_plant.run()
    assert losses == [3, 1]
    assert list(report.errors) == ["B", "D"]
    assert report.errors["B"].startswith("The worker of its group of 2 items died.")
    assert {order.item for order in report.orders} == {"A", "C"}
    assert_whole(sqlite_plant)


def test_a_group_has_the_time_of_all_its_items(sqlite_plant, planned, monkeypatch):
    allowed = {}

    def timed(group, rules):
        allowed[group.names[0]] = supervision.allowance(time_slice.time_limits(group, rules))
        return replan_group(group, rules)

    monkeypatch.setattr(time_slice, "replan_group", timed)
    sqlite_plant.sql("UPDATE items SET time_limit = 3 WHERE item = 'D'")
    sqlite_plant.run(time_limit=10)
    assert allowed["B"] - allowed["A"] == 3 * supervision.SOLVES


def test_a_change_to_one_item_during_a_cycle_replans_its_group(sqlite_plant, planned, monkeypatch):
    plant = sqlite_plant
    plant.run()
    [(order_id,)] = plant.sql("SELECT min(order_id) FROM orders WHERE item = 'D'")
    publish = planning.Planning.publish

    def amend_and_publish(run):
        planned.clear()
        request = OrderRequest(order_id=order_id, action="amend", actor="test", quantity=77)
        change_order(plant.database, plant.settings(), request)
        publish(run)

    monkeypatch.setattr(planning.Planning, "publish", amend_and_publish)
    report = plant.run(week(2))
    assert (planned, report.items) == ([("B", "D")], 4)
    assert_whole(plant)


def test_a_worker_plans_a_shared_line_as_the_cycles_own_process_does(sqlite_plant, tmp_path):
    twin = Plant(f"sqlite:///{tmp_path}/twin.db")
    with twin.database:
        for each, workers in ((sqlite_plant, 2), (twin, 1)):
            stock_up(each)
            share_a_line(each)
            assert not each.run(window=4, workers=workers).errors
        assert visible(sqlite_plant) == visible(twin)
        assert len(visible(twin)["loads"]) == 4
