"""What people and the ERP do to orders."""

from datetime import timedelta

import pytest

from tests.plant import MONDAY, week


@pytest.fixture
def ordered(plant):
    """Order 1: 40 in week 1."""
    plant.item(demand=[40, 0, 25])
    plant.run(commit_limit=1)
    return plant


def log(plant):
    return plant.sql("SELECT actor, action, quantity, status FROM order_changes ORDER BY change_id")


def test_a_cancelled_period_stays_empty_until_it_is_reopened(ordered):
    assert ordered.command("order", "cancel", 1, "--actor", "shift lead").code == 0
    assert ordered.run(commit_limit=1).orders == []
    assert ordered.plan("shortage") == [40, 0, 0]
    assert ordered.command("order", "reopen", 1, "--actor", "shift lead").code == 0
    ordered.run(commit_limit=1)
    assert log(ordered) == [
        ("planner", "commit", 40, "open"),
        ("shift lead", "cancel", 40, "cancelled"),
        ("shift lead", "reopen", 40, "cancelled"),
        ("planner", "commit", 40, "open"),
    ]


def test_an_amendment_binds_later_cycles(ordered):
    ordered.command("order", "amend", 1, "--quantity", 65)
    ordered.run(fence=4)
    assert ordered.sql("SELECT quantity, reason FROM committed_orders") == [(65, "operator")]


def test_a_later_due_date_moves_the_arrival(ordered):
    ordered.command("order", "amend", 1, "--due-date", week(3))
    assert ordered.run(fence=4).orders == []
    assert (ordered.plan("shortage"), ordered.plan("stock")) == ([40, 0, 0], [0, 0, 15])


def test_closing_an_order_that_counts_as_received_keeps_its_stock(ordered):
    ordered.command("order", "close", 1)
    assert ordered.run(commit_limit=1).orders == []
    assert ordered.plan("shortage") == [0, 0, 0]


def test_a_request_with_a_reference_acts_once(ordered):
    for _ in range(2):
        done = ordered.command("order", "receive", 1, "--quantity", 0.1, "--reference", "GR-1")
        assert done.code == 0
    ordered.command("order", "receive", 1, "--quantity", 0.2)
    assert ordered.sql("SELECT received_quantity FROM committed_orders") == [(0.3,)]
    assert ordered.command("order", "close", 1, "--reference", "GR-1").code == 2


def test_bad_requests_are_refused_and_change_nothing(ordered):
    for arguments, message in [
        (("cancel", 7), "There is no order 7"),
        (("cancel", 10**30), "There is no order"),
        (("reopen", 1), "Order 1 is open"),
        (("amend", 1), "needs a new quantity or a new due date"),
        (("amend", 1, "--quantity", 0), "Cancel it instead"),
        (("amend", 1, "--quantity", "nan"), "quantity: nan does not fit"),
        (("amend", 1, "--due-date", "2026-01-01"), "before the release"),
        (("receive", 1, "--quantity", -5), "quantity: -5 does not fit"),
        (("receive", 1, "--date", "4.1.27"), '--date: "4.1.27" is not a date'),
    ]:
        refused = ordered.command("order", *arguments)
        assert (refused.code, message in refused.err) == (2, True), refused.err
    assert len(log(ordered)) == 1


def test_reports_are_applied_in_order_and_a_bad_one_is_refused_alone(ordered):
    ordered.insert("order_reports", order_id=1, action="receive", quantity=15, date=week(1))
    ordered.insert("order_reports", order_id=1, action="cancel")
    ordered.insert("order_reports", order_id=1, action="explode")
    ordered.insert("order_reports", order_id=1, action="Close")
    ordered.run(commit_limit=1)
    outcomes = ordered.sql("SELECT outcome FROM order_reports ORDER BY report_id")
    assert [outcome for (outcome,) in outcomes] == ["applied", "refused", "refused", "applied"]
    assert log(ordered)[1:] == [("erp", "receive", 40, "open"), ("erp", "close", 40, "closed")]
    assert ordered.plan("shortage") == [25, 0, 0]


@pytest.mark.parametrize(
    ("count", "said", "received"),
    [(0, "closed 300 short", None), (300, "closed, with 300 received on 2027-01-04", 300)],
)
def test_closing_records_no_receipt_that_a_count_has_disproved(sqlite_plant, count, said, received):
    plant = sqlite_plant
    plant.item(demand=[350] * 3, stock=50, capacity=None)
    plant.run(commit_limit=1)
    tuesday = MONDAY + timedelta(days=1)
    plant.insert("stock", item="A", date=tuesday, quantity=count)
    plant.run(tuesday, commit_limit=1)
    assert said in plant.command("order", "close", 1, "--date", tuesday).out
    assert plant.sql("SELECT received_quantity FROM committed_orders") == [(received,)]
    plant.run(tuesday, commit_limit=1)
    assert plant.plan("shortage")[0] == 300 - count


def test_a_person_commits_an_order_with_the_dates_of_the_working_calendar(plant):
    plant.item(demand=[0, 0, 0, 40], lead_time_days=4)
    plant.insert("closed_days", date=week(3) + timedelta(days=2))
    plant.run(working_days="mon-fri")
    assert plant.command("plan", "commit", "A", week(4), "--working-days", "mon-fri").code == 0
    dates = "SELECT release_date, due_date FROM committed_orders"
    assert plant.sql(dates) == [("2027-01-18", "2027-01-25")]
    plant.run(week(3), working_days="mon-fri")
    assert (len(plant.orders()), plant.alerts()) == (1, {})
