"""Which alerts need a person, snoozing them, and the words that describe a plan."""

from types import SimpleNamespace

import pytest

from planner.rolling.alerts.plan import _approximate
from tests.deciding import cold_item
from tests.plant import week

# Nothing can be made ahead, so what a week asks above 100 is short in that week.
FULL_LINE = {"capacity": 100, "setup_cost": 0}


def short_in(plant, name, shortages, weeks=26):
    plant.item(
        name, [100 + shortages.get(number, 0) for number in range(1, weeks + 1)], **FULL_LINE
    )


def listed(site, only):
    return sorted((row["item"], row["kind"]) for row in site.api("alerts", only=only)["rows"])


def snooze(site, item, kind, **body):
    cycle_id = site.api("status")["current"]["cycle_id"]
    return site.act("snoozes", item=item, kind=kind, cycle_id=cycle_id, **body)


def test_only_what_is_near_or_large_needs_you(sqlite_site):
    site = sqlite_site
    cases = {"far, small": {22: 4}, "far, large": {22: 400}, "near": {2: 20}, "near, tiny": {2: 1}}
    for name, shortages in cases.items():
        short_in(site.plant, name, shortages)
    short_in(site.plant, "long lead", {9: 40})
    site.plant.sql("UPDATE items SET lead_time = 7 WHERE item = 'long lead'")
    site.plant.sql("UPDATE stock SET quantity = 700 WHERE item = 'long lead'")
    for _ in range(2):  # The second cycle skips them all.
        report = site.plant.run()
        assert [item for item, _ in listed(site, "needs_you")] == [
            "far, large",
            "long lead",
            "near",
        ]
        assert [item for item, _ in listed(site, "can_wait")] == ["far, small", "near, tiny"]
    assert report.unchanged == 5
    today = site.page("/").text
    assert "4 short" not in today
    assert "Small or far enough to wait: 2" in today
    assert "4 short in 2027-W22" in site.page("/alerts").text


@pytest.mark.parametrize(
    ("share", "can_wait", "words"), [(0.01, True, "0.2% of"), (1, False, "20%.")]
)
def test_a_gap_counts_by_what_it_is_worth(share, can_wait, words):
    model = SimpleNamespace(objective_share=lambda _: share, objective_in_words=lambda _: "it")
    alert = _approximate(model, None, 0.2)
    assert (alert.can_wait, words in alert.message) == (can_wait, True)


def test_a_snooze_lasts_while_the_dates_roll_and_ends_when_the_facts_change(site):
    plant = site.plant
    short_in(plant, "once", {4: 50}, weeks=12)
    plant.item("always", [120] * 12, **FULL_LINE)
    plant.item("uncounted", [10] * 12, stock=None)
    plant.run(window=6)
    alerts = listed(site, "needs_you")
    assert len(alerts) == 3
    for item, kind in alerts:
        assert snooze(site, item, kind).status_code == 200
    for number in (1, 2, 3):
        plant.run(week(number), window=6)
        assert (listed(site, "snoozed"), listed(site, "needs_you")) == (alerts, [])
    assert "Nothing needs you" in site.page("/").text
    assert len(plant.sql("SELECT * FROM current_alerts")) == len(site.api("alerts")["rows"]) == 3

    plant.sql("UPDATE forecasts SET quantity = 180 WHERE quantity = 150")
    plant.sql("UPDATE forecasts SET quantity = 500 WHERE item = 'always' AND date = :d", d=week(9))
    plant.run(week(4), window=6)
    assert listed(site, "needs_you") == [("always", "shortage"), ("once", "shortage")]
    assert [row["item"] for row in site.api("snoozes")["rows"]] == ["uncounted"]


def test_a_snooze_outlasts_an_ageing_count_a_failure_and_a_renaming(sqlite_site):
    site = sqlite_site
    plant = site.plant
    plant.item("A", [10] * 9, stock=500)
    plant.run(week(3), stale_after=2)
    snooze(site, "A", "stale_count")
    plant.sql("UPDATE items SET setup_cost = -1")
    plant.run(week(4), stale_after=2)
    plant.sql("UPDATE items SET setup_cost = 1")
    assert site.act("item/rename", item="A", new_name="B").status_code == 200
    plant.run(week(5), stale_after=2)
    assert listed(site, "snoozed") == [("B", "stale_count")]
    assert "4 weeks old" in site.page("/snoozes").text


def test_snoozing_is_logged_acts_once_and_changes_no_order(sqlite_site):
    site = sqlite_site
    name = "<b>a/%41</b>"
    site.plant.item(name, [10] * 3, stock=None)
    site.plant.run()
    seen = site.api("status")["change_id"]
    today = site.page("/")
    for _ in range(2):
        assert "Snoozed: 1" in site.submit(today, "/snoozes").text
    assert snooze(site, name, "no_count").status_code == 409
    assert snooze(site, name, "shortage").status_code == 404
    assert site.act("snoozes", item=name, kind="no_count", cycle_id=2).status_code == 409
    assert not site.api("item", item=name)["acted_on"]
    assert site.act("orders/1/receive", change_id=seen).status_code == 200

    page = site.page("/snoozes")
    [(wake, _)] = page.forms
    for _ in range(2):
        assert "woke the no_count alert" in site.submit(page, wake).text
    assert site.act(wake[1:]).status_code == 404
    assert listed(site, "needs_you") == [(name, "no_count")]
    log = site.api("log", people_only=True)["rows"]
    assert [entry["action"] for entry in log] == ["wake", "receive", "snooze"]


def test_a_proven_plan_from_a_sampled_front_is_not_called_approximate(sqlite_site):
    site = sqlite_site
    cold_item(site.plant, max_plans=2)
    site.plant.run()
    assert site.plant.sql("SELECT status, gap FROM current_costs") == [("approximate", None)]
    for address in ("/items", "/item?item=A", "/alternatives?item=A"):
        text = site.page(address).text
        assert ("Optimal" in text, "Approximate" in text) == (True, False), address
    assert "a sample of the front" in text
    for words in (["plans"], ["plan", "A"]):
        assert "approximate" not in site.plant.command("show", *words).out


def test_the_axis_carries_the_unit_that_the_item_names(sqlite_site):
    plant = sqlite_site.plant
    cold_item(plant, model="budget", expenditure_holding=1, expenditure_label="kg <CO2>")
    plant.run()
    text = sqlite_site.page("/alternatives", item="A").text
    assert ("for each kg <CO2> that it" in text, "xpenditure" in text) == (True, False)
    assert "kg <CO2>" in plant.command("show", "alternatives", "A").out


def test_today_says_how_many_orders_to_release_it_leaves_out(sqlite_site):
    for number in range(12):
        sqlite_site.plant.item(f"P{number}", demand=[10])
    sqlite_site.plant.run()
    assert "More to release: 2" in sqlite_site.page("/").text


def test_a_snooze_of_an_alert_from_an_older_schema_outlasts_the_next_cycle(sqlite_site):
    plant = sqlite_site.plant
    plant.item(demand=[0, 0, 0, 500])
    plant.run(commit_limit=1)
    plant.sql("UPDATE alerts SET facts = NULL")
    plant.sql("UPDATE cycle_items SET demand = NULL, inputs_digest = NULL")
    assert sqlite_site.act("snoozes", cycle_id=1, item="A", kind="shortage").status_code == 200
    plant.run(commit_limit=1)
    assert plant.sql("SELECT facts LIKE 'by period%' FROM snoozes") == [(1,)]
