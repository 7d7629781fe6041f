"""What an answer has to say when a value, a plan or a figure is not what it seems."""

import json
from datetime import timedelta

import pytest

from planner.service.background.questions import InThisProcess
from planner.service.settings import Settings
from planner.web.context import RequestContext
from tests.plant import MONDAY, week
from tests.web.site import Site

THURSDAY = MONDAY + timedelta(days=3)


@pytest.fixture(autouse=True)
def _without_a_worker(monkeypatch):
    monkeypatch.setattr(RequestContext, "runner", InThisProcess())


def override(site, day, quantity):
    body = json.dumps({"item": "A", "date": str(day), "quantity": quantity})
    return site.post(
        "/api/v1/overrides", content=body, headers={"Content-Type": "application/json"}
    )


def test_every_bad_quantity_is_refused_under_its_name_and_resets_nothing(sqlite_site):
    sqlite_site.plant.item(demand=[10, 20])
    override(sqlite_site, week(2), 80)
    for quantity in (None, float("nan"), float("inf"), -1, "x", " ", [1], {}, 10**400, 1e13):
        refusal = override(sqlite_site, week(2), quantity)
        assert (refusal.status_code, list(refusal.json()["fields"])) == (400, ["quantity"])
    assert sqlite_site.plant.sql("SELECT quantity FROM forecast_overrides") == [(80,)]


def test_a_past_period_is_named_before_the_first_cycle_and_refused_after_it(sqlite_site):
    sqlite_site.plant.item(demand=[10, 20])
    assert override(sqlite_site, week(0), 5).json()["notes"][0].startswith("2026-W53 is over")
    assert "ten years ago" in override(sqlite_site, "1970-01-01", 5).json()["message"]
    sqlite_site.plant.run()
    assert override(sqlite_site, week(0), 6).status_code == 400


@pytest.mark.parametrize(("forecast_day", "left"), [(MONDAY, 80), (MONDAY + timedelta(1), 0)])
def test_an_override_in_mid_period_says_what_is_left_to_plan(
    sqlite_site, monkeypatch, forecast_day, left
):
    plant = sqlite_site.plant
    plant.item(stock=500)
    plant.insert("forecasts", item="A", date=forecast_day, quantity=7)
    monkeypatch.setattr(Settings, "today", lambda self, now=None: THURSDAY)
    notes = override(sqlite_site, THURSDAY, 140).json()["notes"]
    assert notes[-1] == f"From 2027-01-07 on, that leaves a demand of {left} in this week."
    plant.run(THURSDAY)
    assert plant.plan("demand") == [left]


@pytest.mark.parametrize(
    ("period", "days", "overridden"),
    [
        ("day", ["2027-01-01", "2027-01-02", "2027-01-03"], "2027-01-02"),
        ("month", ["2027-01-01", "2027-02-01", "2027-03-01"], "2027-02-28"),
    ],
)
def test_an_override_of_a_day_or_month_shows_among_the_changes(
    sqlite_plant, period, days, overridden
):
    plant = sqlite_plant
    plant.item(stock=None)
    for day in days:
        plant.insert("forecasts", item="A", date=day, quantity=10)
    new_year = MONDAY.replace(day=1)
    plant.run(new_year, period=period)
    with Site(plant, period=period) as site:
        assert override(site, overridden, 70).status_code == 200
        plant.run(new_year, period=period)
        assert plant.plan("demand") == [10, 70, 10]
        assert "10 → 70" in site.page("/changes", item="A").text


def test_a_value_that_the_model_does_not_read_is_named(sqlite_site):
    sqlite_site.plant.item(demand=[10, 20])
    note = "Budget limit has no effect on the model single. It is for budget."
    limit = {"expenditure_limit": 5}
    for route in ("what-if", "item/inputs"):
        assert note in sqlite_site.act(route, item="A", values=limit).json()["notes"]
    assert note in sqlite_site.act("items", item="B", values=limit).json()["notes"]
    both = sqlite_site.act("what-if", item="A", values={"expenditure_limit": 6, "model": "budget"})
    assert "no effect" not in both.text


def test_a_what_if_on_a_failed_item_gives_the_fault_and_no_difference(sqlite_site):
    plant = sqlite_site.plant
    plant.item(demand=[10, 20])
    plant.run()
    plant.sql("UPDATE items SET holding_cost = -1")
    plant.run()
    answer = sqlite_site.act("what-if", item="A", values={"setup_cost": 77}).json()
    assert (answer["difference"], answer["is_stored"]) == (None, True)
    assert answer["notes"] == []  # Nothing has changed since the cycle.
    assert answer["items"][0]["new"]["error"].startswith("items, holding_cost")
    form = sqlite_site.page("/inputs", item="A").forms[-1][1]
    typed = {"reference": form["reference"], "form": "what-if", "value.setup_cost": "77"}
    assert "cannot be planned" in sqlite_site.post("/what-if?item=A", data=typed).text


def test_a_proposal_that_is_older_than_an_edit_is_marked_wherever_it_is_committed(site):
    plant = site.plant
    plant.insert("resources", resource="line", capacity=1000)
    for name in "ABCD":
        plant.item(name, demand=[10, 20, 30], setup_cost=0)
    for name in "BC":
        plant.insert("uses", item=name, resource="line", unit=1)
    plant.run(commit_limit=1, alternatives=1)

    def outdated():
        return {row["item"] for row in site.api("proposals")["rows"] if row["is_outdated"]}

    assert outdated() == set()
    override(site, week(2), 80)
    assert outdated() == {"A"}
    site.act("item/inputs", item="B", values={"setup_cost": 1})
    assert outdated() == {"A", "B", "C"}
    assert site.page("/proposals").text.count("Edited since this plan") == 6
    assert "older than an edit" in site.api("why", item="A", period_start=str(week(2)))["notes"][0]

    one = site.act("orders", item="A", period_start=str(week(2)), cycle_id=1).json()
    assert "20 committed as proposed, by a plan that is older than an edit" in one["message"]
    chosen = [{"item": name, "period_start": str(week(3))} for name in "AD"]
    body = {"cycle_id": 1, "proposals": chosen, "reference": "r"}
    assert "as proposed, 1 of them by a plan" in site.act("selection/commit", **body).text
    assert site.act("selection/commit", **body).json()["repeated"]
    logged = "SELECT item FROM order_changes WHERE note LIKE '%older than an edit%'"
    assert plant.sql(logged) == [("A",), ("A",)]

    plant.run(commit_limit=1, alternatives=1)
    assert outdated() == set()
    site.act("resource/inputs", resource="line", values={"capacity": 900})
    assert outdated() == {"B", "C"}


def test_why_does_not_pass_off_the_demand_in_reach_as_all_of_it(sqlite_site):
    """Without the capacity the plan would order 39, since the other 12 could then be served."""
    plant = sqlite_site.plant
    plant.item(demand=[50, 10, 10, 10], capacity=30, lost_sale_cost=None, setup_cost=20)
    plant.run(THURSDAY, commit_limit=1)
    analysis = sqlite_site.api("orders/1/why")["analysis"]
    assert analysis["shaped_by"][0]["text"].startswith(
        "The capacity of 17 in the rest of 2027-W01. With no limit on any lot and no more demand "
        "served, the order would be 27"
    )
    assert any(note.startswith("The rules put 12 of the demand") for note in analysis["notes"])


def test_a_proposals_other_choices_leave_committed_orders_alone(sqlite_site):
    sqlite_site.plant.item(demand=[10, 10, 10], setup_cost=5)
    sqlite_site.plant.run(commit_limit=1)
    analysis = sqlite_site.api("why", item="A", period_start=str(week(2)))["analysis"]
    choices = {choice["kind"]: choice for choice in analysis["choices"]}
    assert choices["earlier"]["remark"] == "2027-W01 was already decided."
    # Ten lost sales less a setup. Adding them to the committed order would have cost only 5.
    assert choices["no_order"]["extra_cost"] == 995
