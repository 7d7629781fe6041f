import re
from threading import Event

import pytest
from sqlalchemy import event

from planner.service.cycle.planning import Planning
from tests.deciding import IN_TWOS, alternative, cold_item
from tests.plant import MONDAY, week
from tests.processes import wait_for
from tests.web.site import Html

PLANT_PAGES = [
    "/",
    "/items",
    "/resources",
    "/alerts",
    "/changes",
    "/orders",
    "/holds",
    "/customer-orders",
    "/rename",
    "/log",
    "/cycles",
    "/data",
]
ODD_NAMES = ['<script>alert("x")</script>', "a/b/../c", "..", "O'Neil & 50% #1?", "螺丝 ü", "a\nb"]


def every_model(plant):
    plant.item("plain", [40, 0, 150], capacity=50, safety_stock=2)
    cold_item(plant, "cold")
    plant.item("capped", [10] * 4, model="budget", expenditure_setup=5)
    plant.item("unsure", model="scenarios")
    for scenario, demand in {"low": [5, 0, 5], "base": [0, 20, 0], "high": [9, 9, 30]}.items():
        plant.forecast("unsure", demand, scenario=scenario)
    plant.item("chained", [0, 20, 20], model="chain")
    for level, name in enumerate(("works", "depot"), 1):
        plant.insert("levels", item="chained", level=level, name=name, lead_time=level - 1)
    plant.item("idle", [0, 0, 0])
    plant.item("ended", [5])
    plant.item("broken", [5, 5, 5])
    plant.forecast("stranger", [1])


def crawl(site):
    """Every page that links lead to. Of those that differ only in numbers or lists' items, one."""
    pages, waiting, seen = {}, list(PLANT_PAGES), set()
    while waiting:
        address = waiting.pop()
        kind = re.sub(r"\d", "", address)
        if kind.startswith(("/orders", "/rename", "/log", "/changes", "/items")):
            kind = re.sub(r"(item|sort)=[^&]*", "", kind)
        if kind not in seen and address.startswith("/") and not address.startswith("/api"):
            seen.add(kind)
            pages[address] = site.page(address)
            waiting += [link for link in pages[address].links if link.count("&") < 3]
    return pages


def test_an_empty_plant_says_what_to_do(site):
    assert {site.page(address).status for address in PLANT_PAGES} == {200}
    assert "Three steps to the first plan" in site.page("/").text
    assert site.page("/item", item="A").status == 404


def test_every_link_works_for_every_model_and_state(site):
    every_model(site.plant)
    site.plant.run()
    site.plant.sql("UPDATE items SET capacity = -1 WHERE item = 'broken'")
    site.plant.run(week(2))
    pages = crawl(site)
    assert {address: page.status for address, page in pages.items() if page.status != 200} == {}
    said = {
        "/item?item=broken": "This plan is stale",
        "/item?item=ended": "This item has no plan",
        "/item?item=chained": "Level 2: depot",
        "/alternatives?item=unsure": "Regret, high",
        "/alternatives?item=capped": "Expenditure",
    }
    assert [address for address, words in said.items() if words not in pages[address].text] == []
    loaded = [
        values.get("src") or values["href"]
        for page in pages.values()
        for tag, values in page.tags
        if tag in ("link", "script", "img")
    ]
    assert {site.get(address).status_code for address in set(loaded)} == {200}
    assert all(address.startswith("/static/") for address in loaded)


def test_today_puts_failures_first_and_then_the_most_money(site):
    plant = site.plant
    plant.item("cheap", [110], lost_sale_cost=20)
    plant.item("dear", [105], lost_sale_cost=900)
    plant.item("wrong", [5], capacity=-1)
    plant.item("later", [0, 0, 0, 0, 0, 50])
    plant.run()
    needs, _, release = site.page("/").text.partition("Release now")
    assert needs.index("wrong") < needs.index("dear") < needs.index("cheap")
    assert "5 short in 2027-W01: the capacity of 100 allows no more. 4,500.00 at stake" in needs
    assert [name in release for name in ("cheap", "dear", "later")] == [True, True, False]


def test_odd_names_stay_text_and_can_be_acted_on(sqlite_site):
    site = sqlite_site
    for name in ODD_NAMES:
        cold_item(site.plant, name, description=name)
    site.plant.run()
    links = [link for link in site.page("/items").links if link.startswith("/item?")]
    assert len(links) == len(ODD_NAMES)
    for name, link in zip(sorted(ODD_NAMES), links, strict=True):
        after = site.submit(site.page(link), "/commit", note=name)
        assert f"{' '.join(name.split())} stock model" in after.text
        assert [quantity for _, quantity in site.plant.orders(name)] == [30, 30]
        assert "script" not in [tag for tag, _ in after.tags]
    for address in PLANT_PAGES:
        assert "script" not in [tag for tag, _ in site.page(address).tags]


def test_a_form_acts_once_and_not_from_an_outdated_page(site):
    plant = site.plant
    plant.item(demand=[40, 0, 25])
    plant.run()
    page, other_tab = site.page("/orders/1"), site.page("/orders/1")
    for _ in range(2):
        assert "10 received" in site.submit(page, "/orders/1/receive", quantity=10).text
    refused = site.submit(other_tab, "/orders/1/receive", quantity=10)
    assert (refused.status, "in the meantime" in refused.text) == (409, True)
    page = site.page("/orders/1")
    plant.run()
    refused = site.submit(page, "/orders/1/amend", quantity=50)
    assert (refused.status, "those of cycle 2" in refused.text) == (409, True)
    query = "SELECT quantity, received_quantity FROM committed_orders WHERE order_id = 1"
    assert plant.sql(query) == [(40, 10)]


def test_adopting_needs_consent_and_the_cycle_that_was_seen(sqlite_site):
    site, plant = sqlite_site, sqlite_site.plant
    cold_item(plant)
    plant.run()
    asked = {"item": "A", "alternative": alternative(plant, IN_TWOS), "cycle_id": 1}
    page = site.page("/adopt", **asked)
    assert "Amend order 1 from 30 to 20" in page.text
    assert site.submit(page, "/adopt").status == 409
    plant.run()
    assert site.submit(page, "/adopt", amend="on").status == 409
    assert site.page("/adopt", **asked).status == 409
    assert plant.orders() == [(str(MONDAY), 30)]
    site.submit(site.page("/adopt", **asked | {"cycle_id": 2}), "/adopt", amend="on")
    assert "2027-W02 is open to a new order" in site.submit(site.page("/holds"), "/reopen").text
    assert [hold["period_start"] for hold in site.api("holds")["rows"]] == [str(week(4))]


def test_an_upload_is_whole_once_and_logged(sqlite_site):
    site = sqlite_site
    site.plant.item()
    form = site.page("/data").form("/import") | {"table": "forecasts", "sheet": ""}

    def send(text, **typed):
        return Html(site.post("/import", data=form | typed, files={"file": ("../f.csv", text)}))

    head = "item,date,quantity\nA,2027-01-04,7\n"
    assert "f.csv, row 3, quantity" in send(f"{head}A,2027-01-11,12 pcs\n").text
    assert "Dry run" in send(head, dry_run="true").text
    assert site.plant.sql("SELECT quantity FROM forecasts") == []
    assert "Imported" in send(head).text
    assert "already done" in send(head).text
    assert site.plant.sql("SELECT quantity FROM forecasts") == [(7,)]
    assert [entry["action"] for entry in site.api("log")["rows"]] == ["import"]


def test_an_upload_follows_a_refusals_advice_and_is_remembered(sqlite_site):
    site = sqlite_site
    text = "SKU,Due,Qty,uom,Status\nA,2027-01-04,2,BOX6,Open\nA,2027-01-11,1,EA,Open\n"
    text += "A,2027-01-18,9,EA,Closed\n"
    file = {"file": ("f.csv", text)}
    form = site.page("/data").form("/import") | {"table": "receipts"}
    refusal = Html(site.post("/import", data=form, files=file)).text
    assert "--unit BOX6=6" in refusal and "--where Status=Open" in refusal
    told = form | {"unit": "BOX6=6", "where": '"Status=Open"'}
    assert "total 13" in Html(site.post("/import", data=told, files=file)).text

    report = site.post("/api/v1/imports", data={"table": "receipts"}, files=file).json()["report"]
    assert (report["total"], report["skipped"]) == (13, 1)
    forget = {"table": "receipts", "forget": "true"}
    assert site.post("/api/v1/imports", data=forget, files=file).is_client_error


@pytest.fixture
def paused(monkeypatch):
    """While `go` is clear, a cycle waits with all its results stored and none published."""
    waiting, go, publish = Event(), Event(), Planning.publish

    def wait_and_publish(run):
        if not go.is_set():
            waiting.set()
            go.wait(60)
        publish(run)

    monkeypatch.setattr(Planning, "publish", wait_and_publish)
    go.set()
    yield waiting, go
    go.set()


def test_situation_15_pages_open_during_a_cycle_from_stored_results(sqlite_site, paused):
    site, plant, (waiting, go) = sqlite_site, sqlite_site.plant, paused
    numbers = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)"
    plant.sql(f"{numbers} INSERT INTO items (item, setup_cost) SELECT 'P' || i, 10 FROM n")
    plant.sql(
        "INSERT INTO forecasts (item, date, quantity) SELECT item, :d, 40 FROM items", d=MONDAY
    )
    plant.run()
    plant.forecast("P1", [777], first_week=2)
    go.clear()
    button = site.page("/")
    for _ in range(2):
        assert "Cycle 2 is running" in site.submit(button, "/cycles").text
    assert site.act("cycles").status_code == 409
    assert waiting.wait(60)

    fetched = []

    def count_rows(connection, cursor, *statement):
        cursor.row_factory = lambda _, row: fetched.append(row) or row

    event.listen(plant.database.engine, "before_cursor_execute", count_rows)
    for address in (*PLANT_PAGES, "/items?sort=-cost&search=p", "/item?item=P1"):
        fetched.clear()
        page = site.page(address)
        assert (page.status, "777" in page.text) == (200, False)
        assert 0 < len(fetched) < 200, address
    go.set()
    wait_for(lambda: site.api("status")["current"]["cycle_id"] == 2)
    assert "777" in site.page("/item", item="P1").text
    assert len(site.api("cycles")["rows"]) == 2
