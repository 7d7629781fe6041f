"""Committing, receiving and exporting many orders at once."""

import csv
import io

import pytest

from tests.plant import week
from tests.web.site import Html

ODD = '=cmd|"a"/b %41 <i>'
# With no setup cost each week makes its own demand, and the first is committed.
WEEKLY = {"demand": [10, 20, 30], "setup_cost": 0}


def two_items(site):
    for name in (ODD, "B"):
        site.plant.item(name, **WEEKLY)
    site.plant.run(commit_limit=1)


def proposed(site, **query):
    rows = site.api("proposals", **query)["rows"]
    return [(row["item"], row["period_start"], row["quantity"]) for row in rows]


def commit(site, *chosen, **body):
    proposals = [{"item": item, "period_start": str(week(number))} for item, number in chosen]
    return site.act("selection/commit", **{"cycle_id": 1, "proposals": proposals, **body})


def ticks(page):
    return [values for _, values in page.tags if values.get("name") == "proposal"]


def test_proposals_are_listed_committed_once_and_then_gone(site):
    two_items(site)
    site.plant.run(commit_limit=1)  # Both are unchanged, and still have their proposals.
    assert proposed(site, until=str(week(2))) == [(ODD, "2027-01-11", 20), ("B", "2027-01-11", 20)]
    assert site.api("proposals", limit=1)["next_offset"] == 1
    chosen = [("B", 2), (ODD, 3), ("B", 3), ("B", 2)]
    seen = {"cycle_id": 2, "change_id": site.api("status")["change_id"], "reference": "r"}
    first = commit(site, *chosen, **seen, note="asked by sales").json()
    assert first["order_ids"] == [3, 4, 5]
    again = commit(site, *chosen, **seen).json()
    assert (again["repeated"], again["order_ids"]) == (True, [3, 4, 5])
    other = commit(site, ("B", 2), (ODD, 2), ("B", 3), **seen)
    assert "names another change" in other.json()["message"]
    assert proposed(site) == [(ODD, "2027-01-11", 20)]
    assert site.plant.sql("SELECT quantity, note FROM order_changes WHERE order_id = 4") == [
        (30, "2027-W03, 30 committed as proposed: asked by sales")
    ]


def test_a_chain_lists_each_level_with_the_days_that_a_commit_gives(sqlite_site):
    plant = sqlite_site.plant
    plant.item("A", [0, 10, 20, 30], model="chain", setup_cost=0)
    plant.insert("levels", item="A", level=1)
    plant.insert("levels", item="A", level=2, lead_time=1, holding_cost=2)
    plant.run(commit_limit=1)
    rows = sqlite_site.api("proposals")["rows"]
    assert [(row["level"], row["quantity"]) for row in rows] == [(1, 20), (2, 20), (1, 30), (2, 30)]
    keys = [{key: row[key] for key in ("item", "level", "period_start")} for row in rows]
    ids = sqlite_site.act("selection/commit", cycle_id=1, proposals=keys).json()["order_ids"]
    for row, order_id in zip(rows, ids, strict=True):
        assert row.pop("is_outdated") is False
        assert row.items() <= sqlite_site.api(f"orders/{order_id}").items()


def test_a_selection_with_a_fault_or_an_outdated_view_changes_nothing(sqlite_site):
    site = sqlite_site
    two_items(site)
    seen = site.api("status")["change_id"]
    faulty = commit(site, ("B", 2), ("B", 1), ("nobody", 2))
    assert faulty.status_code == 409
    assert "has the committed order" in faulty.text
    assert "nobody" in faulty.text
    site.act("orders/2/receive")
    assert commit(site, (ODD, 2), ("B", 2), change_id=seen).status_code == 409
    assert commit(site, (ODD, 2), cycle_id=7).status_code == 409
    assert "Order 2 is received" in site.act("selection/receive", order_ids=[1, 2]).text
    assert site.act("selection/receive", order_ids=[1, 99]).status_code == 400
    assert site.plant.sql("SELECT status FROM orders ORDER BY order_id") == [
        ("open",),
        ("received",),
    ]
    assert site.plant.sql("SELECT order_id FROM order_receipts") == [(2,)]


@pytest.mark.parametrize(
    ("order_ids", "words"),
    [([], "at least one"), (list(range(1, 502)), "at most 500"), ([True], "does not fit")],
)
def test_a_selection_has_limits(sqlite_site, order_ids, words):
    refused = sqlite_site.act("selection/receive", order_ids=order_ids)
    assert (refused.status_code, words in refused.text) == (400, True)


def test_orders_that_each_fit_a_resource_are_refused_together_until_agreed(sqlite_site):
    site = sqlite_site
    site.plant.insert("resources", resource="line", capacity=60)
    for name in "AB":
        site.plant.item(name, **WEEKLY)
        site.plant.insert("uses", item=name, resource="line", unit=1)
    site.plant.run(window=3, extend_window=False)
    site.plant.sql("UPDATE uses SET unit = 2")  # Week 2's lots of 20 now take 40 each.
    address = f"/proposals?until={week(2)}"
    page = site.page(address)
    keys = [box["value"] for box in ticks(page)]
    refused = site.submit(page, address, proposal=keys)
    assert (refused.status, "it would take 80, and the limit is 60" in refused.text) == (409, True)
    assert ["checked" in box for box in ticks(refused)] == [True, True]
    assert len(proposed(site, until=str(week(2)))) == 2
    agreed = site.submit(refused, address, proposal=keys, overload="on")
    assert "2 orders committed" in agreed.text


def test_the_forms_take_any_name_and_keep_what_was_typed(sqlite_site):
    site = sqlite_site
    two_items(site)
    page = site.page("/proposals", ticked="all")
    site.submit(
        page, "/proposals", proposal=[box["value"] for box in ticks(page) if "checked" in box]
    )
    assert [quantity for _, quantity in site.plant.orders(ODD)] == [10, 20, 30]
    assert site.submit(page, "/proposals", proposal=["x/y"]).status == 400

    site.act("orders/1/receive", quantity=4)
    site.act("orders/3/cancel")
    page = site.page("/receive", order_id=[1, 2, 3])
    assert "order 3 (cancelled)" in page.text
    typed = {"order_id": [1, 2], "note": "one lorry"}
    early = site.submit(page, "/receive", date="2020-01-01", **typed)
    fields = {values.get("name"): values for _, values in early.tags}
    assert (fields["date"]["aria-invalid"], fields["note"]["value"]) == ("true", "one lorry")
    for _ in range(2):
        done = Html(site.post("/receive", data=early.form("/receive") | typed))
        assert "2 orders received in full: one lorry" in done.text
    assert site.plant.sql("SELECT quantity FROM order_receipts") == [(4,), (6,), (10,)]


def test_an_export_has_the_selected_orders_and_text_stays_text(site):
    two_items(site)
    file = site.get("/api/v1/exports/selection/orders.csv?order_id=1")
    [row] = csv.DictReader(io.StringIO(file.text))
    assert (row["order_id"], row["item"]) == ("1", f"'{ODD}")
    assert file.text in site.get("/api/v1/exports/orders.csv").text
    assert site.get("/api/v1/exports/selection/orders.csv?order_id=1&order_id=9").status_code == 404
    assert site.get("/api/v1/exports/selection/orders.csv").status_code == 400
