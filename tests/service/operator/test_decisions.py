"""Adopting, committing and reopening, through the command line."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from planner.service.operator.adoption import adopt
from planner.service.operator.intent import Intent
from planner.service.settings import Settings
from tests.deciding import IN_TWOS, WEEKLY, alternative, cold_item
from tests.plant import MONDAY, week


@pytest.fixture(autouse=True)
def _on_the_first_monday(monkeypatch):
    monkeypatch.setattr(Settings, "today", lambda self, now=None: MONDAY)


def standing(plant):
    return plant.sql(
        "SELECT release_date, due_date, quantity, reason FROM committed_orders "
        "WHERE status <> 'cancelled' ORDER BY release_date, level"
    )


def made(number, quantity, reason="operator", lead_time=0):
    return (str(week(number)), str(week(number + lead_time)), quantity, reason)


def holds(plant):
    return [hold["period_start"] for hold in plant.command("plan", "holds", "--json").json]


def test_a_conflict_is_shown_and_changes_nothing_until_it_is_agreed_to(plant):
    cold_item(plant)
    plant.run()
    number = alternative(plant, IN_TWOS)
    refused = plant.command("plan", "adopt", "A", number)
    assert (refused.code, "2027-W01: Amend order 1 from 30 to 20." in refused.err) == (2, True)
    assert (standing(plant), holds(plant)) == ([made(1, 30, "fence")], [])

    assert plant.command("plan", "adopt", "A", number, "--amend", "--actor", "night").code == 0
    assert standing(plant) == [made(1, 20), made(3, 20)]
    assert holds(plant) == [str(week(2)), str(week(4))]
    log = plant.command("show", "log", "--json").json
    assert [(entry["actor"], entry["action"]) for entry in log[:3]] == [
        ("night", action) for action in ("adopt", "commit", "amend")
    ]


def test_later_cycles_keep_the_choice_and_do_not_question_it(sqlite_plant):
    plant = sqlite_plant
    cold_item(plant)
    plant.run()
    plant.command("plan", "adopt", "A", alternative(plant, IN_TWOS), "--amend")
    for number in range(1, 5):
        plant.run(week(number))
        assert (plant.plan(), plant.alerts()) == (IN_TWOS[number - 1 :], {})
    assert holds(plant) == [str(week(4))]


def test_a_hold_stands_when_demand_rises_until_it_is_reopened(sqlite_plant):
    plant = sqlite_plant
    cold_item(plant)
    plant.run()
    plant.command("plan", "adopt", "A", alternative(plant, IN_TWOS), "--amend")
    plant.sql("UPDATE forecasts SET quantity = 25 WHERE date = :day", day=week(2))
    plant.run()
    assert "15 short in 2027-W02: 2027-W02 is closed" in plant.alerts()["shortage"]
    assert plant.command("plan", "reopen", "A", week(2) + timedelta(days=2)).code == 0
    assert "has no hold" in plant.command("plan", "reopen", "A", week(2)).err
    plant.run()
    assert plant.plan()[:4] == [20, 15, 20, 0]


def test_a_second_choice_replaces_the_first(plant):
    cold_item(plant)
    plant.run()
    for lots in (IN_TWOS, WEEKLY, [30, 0, 0, 30, 0, 0], WEEKLY):
        done = plant.command("plan", "adopt", "A", alternative(plant, lots), "--amend")
        assert standing(plant) == [made(n, lot) for n, lot in enumerate(lots[:4], 1) if lot], done
    assert holds(plant) == []
    plant.run()
    assert plant.plan() == [10, 10, 10, 10, 20, 0]  # After the fourth week, the item's own rule.


def test_more_periods_can_be_fixed_and_a_dry_run_only_shows_them(sqlite_plant):
    plant = sqlite_plant
    cold_item(plant)
    plant.run()
    words = ("plan", "adopt", "A", alternative(plant, WEEKLY), "--amend", "--periods")
    steps = plant.command(*words, 6, "--dry-run", "--json").json["steps"]
    assert [step["action"] for step in steps] == ["amend"] + ["commit"] * 5
    assert len(standing(plant)) == 1
    assert "Use 1 to 6" in plant.command(*words, 7).err
    plant.command(*words, 6)
    plant.run()
    assert plant.plan() == WEEKLY


def test_an_order_already_in_stock_is_kept_and_not_made_again(sqlite_plant):
    plant, wednesday = sqlite_plant, MONDAY + timedelta(days=2)
    cold_item(plant)
    plant.run()
    plant.insert("stock", item="A", date=wednesday, quantity=28)
    plant.run(wednesday)
    assert plant.plan()[0] == 0  # The count holds order 1.
    assert plant.command("plan", "adopt", "A", alternative(plant, [0, 0, 0, 10, 10, 10])).code == 0
    assert standing(plant) == [made(1, 30), made(4, 10)]


def test_alternatives_whose_premises_have_changed_are_refused(sqlite_plant):
    plant = sqlite_plant
    cold_item(plant)
    plant.run()
    plant.command("order", "receive", 1, "--quantity", 5)
    assert "no longer fits" in plant.command("plan", "adopt", "A", 2, "--amend").err
    plant.run(week(2))
    assert "cycle 1, but" in plant.command("plan", "adopt", "A", 1, "--cycle", 1).err
    plant.command("order", "close", 1)
    assert "planned around order 1" in plant.command("plan", "adopt", "A", 1).err
    plant.sql("UPDATE items SET capacity = -1")
    plant.run(week(2))
    assert "rest on old data" in plant.command("plan", "adopt", "A", 1).err
    assert (len(standing(plant)), holds(plant)) == (1, [])


def test_the_same_request_twice_at_once_acts_once(plant):
    cold_item(plant)
    plant.run()
    number, intent = alternative(plant, IN_TWOS), Intent(actor="day", token="click")

    def click(_):
        return adopt(plant.database, plant.settings(), "A", number, intent, amend=True).repeated

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(click, range(2))) == [False, True]
    assert standing(plant) == [made(1, 20), made(3, 20)]
    other = plant.command("plan", "commit", "A", week(4), "--reference", "click")
    assert "names another change" in other.err


def test_a_choice_made_while_a_cycle_runs_is_in_that_cycle(sqlite_plant, monkeypatch):
    from planner.service.cycle.planning import Planning

    plant, publish = sqlite_plant, Planning.publish
    cold_item(plant)
    plant.run()

    def decide_and_publish(run):
        plant.command("plan", "adopt", "A", alternative(plant, WEEKLY), "--amend")
        publish(run)

    monkeypatch.setattr(Planning, "publish", decide_and_publish)
    plant.run(week(2))
    assert plant.plan()[:3] == [10, 10, 10]
    assert standing(plant) == [made(number, 10) for number in range(1, 5)]


def test_a_proposed_order_is_committed_once_and_then_stands(plant):
    plant.item(demand=[0, 0, 0, 0, 0, 0, 40], lead_time=2)
    plant.run()
    words = ("plan", "commit", "A", week(5), "--reference", "r")
    assert [plant.command(*words, "--json").json["repeated"] for _ in range(2)] == [False, True]
    assert "has the committed order 1" in plant.command(*words[:4]).err
    assert "proposes no order in 2027-W02" in plant.command(*words[:3], week(2)).err
    assert "no level 2" in plant.command(*words[:4], "--level", 2).err
    plant.sql("UPDATE forecasts SET quantity = 0")
    plant.run()
    assert (standing(plant), plant.plan()[4]) == ([made(5, 40, lead_time=2)], 40)


def test_a_stale_plan_offers_only_its_coming_orders(sqlite_plant, monkeypatch):
    plant, thursday = sqlite_plant, week(3) + timedelta(days=3)
    plant.item(demand=[0, 40, 40], future_demand="any")
    plant.run(commit_limit=1)
    plant.sql("UPDATE items SET capacity = -1")
    plant.run(week(3))
    monkeypatch.setattr(Settings, "today", lambda self, now=None: thursday)
    assert "2027-W02 is past" in plant.command("plan", "commit", "A", week(2)).err
    plant.command("plan", "commit", "A", week(3))
    assert standing(plant) == [(str(thursday), str(thursday), 40, "operator")]


def test_an_adoption_stands_under_a_lead_time_in_days_and_sunday_weeks(sqlite_plant):
    plant = sqlite_plant
    calendar = {"week_start": "sunday", "working_days": "sun-thu"}
    plant.item(demand=[0] + [10] * 5, model="stock", setup_cost=60, lead_time_days=2)
    plant.run(**calendar)
    [(leanest,)] = plant.sql("SELECT alternative FROM current_alternatives WHERE total_stock = 0")
    adopt(plant.database, plant.settings(**calendar), "A", leanest, Intent(actor="kim"), amend=True)
    dates = plant.sql("SELECT release_date, due_date FROM committed_orders ORDER BY due_date")
    assert dates[-2:] == [("2027-01-13", "2027-01-17"), ("2027-01-20", "2027-01-24")]
    assert plant.run(**calendar).orders == []
    assert (plant.plan()[:3], plant.alerts()) == ([0, 10, 10], {})
