"""The position by day, in the pages, the API and `planner show`."""

import re
from datetime import date
from pathlib import Path

from planner.web.pages.rendering import ALERT_NAMES
from tests.plant import MONDAY
from tests.web.site import Html, Site

THURSDAY = date(2027, 1, 7)


def upload(site, table, text):
    done = site.post("/api/v1/imports", data={"table": table}, files={"file": ("list.csv", text)})
    assert done.status_code == 200, done.text


def test_the_opening_stock_is_explained_as_in_the_manual(site):
    plant = site.plant
    plant.item(demand=[100] * 4, stock=300, capacity=None)
    plant.insert("receipts", item="A", date="2027-01-05", quantity=50)
    for day, quantity in (("2027-01-04", 60), ("2027-01-05", 200), ("2027-01-06", 0)):
        plant.insert("actuals", item="A", date=day, quantity=quantity)
    for _ in range(2):  # The second cycle keeps the plan, and still has a position.
        plant.run(THURSDAY)
        assert (
            "Counted 300on 4 Jan 2027 Received since+50 Sold, by the actuals−260 "
            "In stock on 7 Jan 2027 90"
        ) in site.page("/item", item="A").text
    item = site.api("item", item="A")
    [level] = item["position"]
    assert (level["count_date"], level["opening_stock"]) == ("2027-01-04", 90)
    assert item["plan"]["problem"]["opening_stock"] == 90
    assert plant.command("show", "position", "A", "--json").json == [level]
    assert plant.command("show", "position", "B").code == 2


def test_the_page_rounds_an_estimated_stock_and_the_api_does_not(sqlite_site):
    site = sqlite_site
    site.plant.item(demand=[80] * 4, stock=200, capacity=None)
    site.plant.run(THURSDAY)
    assert (
        "without actuals−34.29 In stock on 7 Jan 2027 165.71 The plan starts from"
    ) in site.page("/item", item="A").text
    assert site.api("item", item="A")["position"][0]["stock"] == 165.714286


def test_uploaded_customer_orders_and_closed_days_are_planned_shown_and_downloaded(site):
    plant = site.plant
    plant.item(demand=[100] * 4, capacity=None)
    orders = "item,date,quantity,reference\r\nA,2026-12-30,30,<b>7</b>\r\nA,2027-01-20,250,SO-8\r\n"
    upload(site, "customer_orders", orders)
    upload(site, "closed_days", "date,end_date\n2027-03-01,2027-03-02\n")
    plant.run()
    assert site.api("item", item="A")["plan"]["series"]["demand"][2] == 250
    listed = site.api("customer-orders", item="A", limit=1)
    first = {"item": "A", "date": "2026-12-30", "quantity": 30, "reference": "<b>7</b>"}
    assert listed == {"rows": [first], "next_offset": 1}
    for page in (site.page("/item", item="A"), site.page("/customer-orders")):
        assert "30 Dec 2026 Past due 30 <b>7</b> 20 Jan" in page.text.replace("> A 20", "> 20")
    assert site.get("/api/v1/exports/customer-orders.csv").content.decode("utf-8-sig") == orders
    assert "2027-03-01,2027-03-02" in site.get("/api/v1/exports/closed-days.csv").text


def test_broken_values_in_the_new_inputs_break_no_page(site):
    plant = site.plant
    plant.item(demand=[100] * 4)
    plant.run()
    day, number = ("'soon'", "'many'") if plant.database.is_sqlite else ("'infinity'", "'NaN'")
    plant.sql(f"INSERT INTO customer_orders (item, date, quantity) VALUES ('A', {day}, {number})")
    plant.sql(
        f"UPDATE items SET max_stock = {number}, discontinued_on = {day}, lead_time_days = -1"
    )
    plant.sql(f"INSERT INTO closed_days (date) VALUES ({day})")
    assert "Not a date Not a number" in site.page("/item", item="A").text
    assert set(site.api("item", item="A")["limits"].values()) == {None, "measured"}
    assert site.api("customer-orders")["rows"][0]["quantity"] is None


def test_a_proposal_shows_the_days_that_committing_gives_it(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[0, 0, 0, 30], lead_time_days=2, max_stock=150, shelf_life=3)
    settings = {"working_days": "mon-fri", "commit_limit": 1}
    plant.run(**settings)
    with Site(plant, **settings) as site:
        page = site.page("/item", item="A")
        assert "30Why? Thu 21 Jandue Mon 25 Jan Proposed" in page.text
        for words in ("due 2 working days after", "stock up to 150", "keeps for 3 weeks"):
            assert words in page.text
        assert "30Why? Thu 21 Jandue Mon 25 Jan Committed" in site.submit(page, "/commit").text


def test_an_overtaken_order_is_not_shown_as_proven(sqlite_site):
    site = sqlite_site
    site.plant.item(demand=[100] * 6, setup_cost=150, capacity=None)
    site.plant.run()
    assert site.api("orders/1")["reason"] == "horizon"
    site.plant.sql("UPDATE forecasts SET quantity = 101 WHERE date = '2027-01-11'")
    site.plant.run(MONDAY.replace(day=5))
    assert site.api("orders/1")["overtaken_on"] == "2027-01-05"
    for address in ("/", "/orders", "/orders/1", "/item?item=A"):
        assert "No longer proven" in site.page(address).text, address


def test_every_kind_of_alert_has_a_name():
    package = Path(__file__).parents[2] / "planner"
    sources = "".join(path.read_text("utf-8") for path in package.rglob("*.py"))
    kinds = set(re.findall(r'\bAlert\(\s*"(\w+)"', sources))
    assert (len(kinds) > 15, kinds - ALERT_NAMES.keys()) == (True, set())


def test_the_form_renames_once_and_only_what_was_seen(site):
    plant = site.plant
    old = "a/b\n50% <i>"
    plant.item(old, demand=[40])
    plant.run()
    outdated = site.page("/rename", item=old)
    site.act("orders/1/amend", quantity=45)
    assert site.submit(outdated, "/rename", new_name="B").status == 409
    form = site.page("/rename", item=old)
    checked = site.submit(form, "/rename", new_name="B", dry_run="true")
    assert ("would be renamed" in checked.text, plant.orders("B")) == (True, [])
    assert "is renamed" in site.submit(checked, "/rename", new_name="B", note="New code").text
    assert "already done" in site.submit(checked, "/rename", new_name="B", note="New code").text
    assert plant.orders("B") == [("2027-01-04", 45)]
    assert "New code" in site.page("/item", item="B").text


def test_the_api_renames_under_the_credentials_name(sqlite_plant):
    sqlite_plant.item("ab-1", demand=[40])
    credentials = {"erp": {"secret": "a-long-enough-secret", "role": "act"}}
    with Site(sqlite_plant, credentials=credentials) as site:
        site.auth = ("erp", "a-long-enough-secret")
        assert Html(site.get("/rename?item=ab-1")).form("/rename")["item"] == "ab-1"
        request = {"item": "ab-1", "new_name": "AB-1", "reference": "R1"}
        assert [site.act("item/rename", **request).json()["repeated"] for _ in "12"] == [
            False,
            True,
        ]
        assert site.act("item/rename", item="ab-1", new_name="C").status_code == 404
        assert site.act("item/rename", item="AB-1", new_name=" C").status_code == 400
    assert sqlite_plant.sql("SELECT actor, item FROM changes") == [("erp", "AB-1")]
