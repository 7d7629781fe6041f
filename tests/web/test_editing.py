"""Seeing and editing inputs in the pages and through the API."""

import json

from planner.web.pages.rendering import link
from tests.plant import MONDAY, week
from tests.web.site import Html, Site

INPUTS = "/inputs?item=A"


def send(site, page, form, typed, *, number=0, **fields):
    """Submit a form as a browser does: with every box, changed or not."""
    action, hidden = [each for each in page.forms if each[1].get("form") == form][number]
    boxes = {f"value.{name}": text for name, text in (json.loads(hidden["shown"]) | typed).items()}
    return Html(site.post(action, data=hidden | boxes | fields))


def boxes(page, name):
    return [values for _, values in page.tags if values.get("name") == f"value.{name}"]


def test_a_bad_value_is_refused_beside_its_field_and_all_typing_is_kept(sqlite_site):
    site = sqlite_site
    site.plant.item(demand=[40, 30], description="two\nlines")
    site.plant.run()
    typed = {"setup_cost": "1,234", "capacity": "90", "description": "twolines"}
    refused = send(site, site.page(INPUTS), "item", typed, note="<why>")
    assert (refused.status, "may be 1234 or 1.234" in refused.text) == (400, True)
    ((setup,), (capacity,)) = boxes(refused, "setup_cost"), boxes(refused, "capacity")
    assert (setup["value"], setup["aria-invalid"], capacity["value"]) == ("1,234", "true", "90")
    assert any(values.get("value") == "<why>" for _, values in refused.tags)
    saved = send(site, refused, "item", typed | {"setup_cost": "1234"}, note="<why>")
    assert "Done. Capacity from 100 to 90; setup cost from 10 to 1234: <why>." in saved.text
    assert "The plan is older than its inputs" in site.page("/item", item="A").text
    site.submit(saved, "/replan?item=A")
    site.app.state.launcher._threads[-1].join()
    replanned = site.page("/replanning", item="A")
    assert ("older than" in replanned.text, "Cycle 2" in replanned.text) == (False, True)


def test_after_a_conflict_saving_again_keeps_the_other_change(site):
    site.plant.item()
    page = site.page(INPUTS)
    site.plant.sql("UPDATE items SET capacity = 150")
    refused = send(site, page, "item", {"setup_cost": "7"})
    assert (refused.status, "Capacity was 100, and is now 150" in refused.text) == (409, True)
    assert (boxes(refused, "setup_cost")[0]["value"], boxes(refused, "capacity")[0]["value"]) == (
        "7",
        "150",
    )
    for _ in range(2):  # A double click.
        assert send(site, refused, "item", {"setup_cost": "7"}).status == 200
    assert site.plant.sql("SELECT setup_cost, capacity FROM items") == [(7, 150)]
    assert len(site.api("log")["rows"]) == 1


def test_cells_are_overridden_marked_and_reset_in_the_grid(sqlite_site):
    site = sqlite_site
    plant = site.plant
    plant.item(demand=[10, 20, 30])
    plant.run()
    page = site.page("/item", item="A")
    second, third = str(week(2)), str(week(3))
    refused = send(site, page, "forecast", {second: "80", third: "x"})
    assert (refused.status, boxes(refused, second)[0]["value"]) == (400, "80")
    assert "Type 0 for no demand" in send(site, page, "forecast", {second: ""}).text
    saved = send(site, page, "forecast", {second: "80", third: "0"})
    assert "Instead of 20 Reset" in saved.text
    assert [values.get("class") for _, values in saved.tags].count("overridden") == 2
    plant.sql("UPDATE forecasts SET quantity = 21 WHERE quantity = 20")
    assert send(site, saved, "forecast", {second: "85"}).status == 409
    assert "reset from 0 to 30" in send(site, saved, "forecast", {}, reset=third).text
    assert "No overrides" in send(site, site.page("/overrides"), "forecast", {}).text


def test_rows_are_added_changed_and_removed(site):
    plant = site.plant
    plant.item(demand=[10])
    order = {"date": str(week(2)), "quantity": "5", "reference": "SO-1"}
    for _ in range(2):
        page = send(site, site.page(INPUTS), "customer_orders", order, number=-1)
    page = send(site, page, "customer_orders", {"quantity": "6"})
    assert plant.sql("SELECT quantity FROM customer_orders ORDER BY 1") == [(5,), (6,)]
    plant.sql("UPDATE customer_orders SET quantity = 7 WHERE quantity = 5")
    refused = send(site, page, "customer_orders", {"quantity": "8"})
    assert (refused.status, "You had typed: quantity 8" in refused.text) == (409, True)
    removed = send(site, refused, "customer_orders", {}, remove="true")
    assert 'removed: due on 2027-01-11, quantity 6, order number "SO-1"' in removed.text
    twice = send(site, removed, "stock", {"date": str(MONDAY), "quantity": "3"}, number=-1)
    assert "has a count for 2027-01-04 already" in twice.text
    send(site, twice, "stock", {"quantity": "-4"})
    assert plant.sql("SELECT date, quantity FROM stock") == [("2027-01-04", -4)]


def test_a_row_takes_a_note_and_keeps_it_when_it_is_refused(sqlite_site):
    site = sqlite_site
    site.plant.item(demand=[10], stock=5)
    refused = send(site, site.page(INPUTS), "stock", {"quantity": "x"}, note="recounted")
    notes = [values["value"] for _, values in refused.tags if values.get("name") == "note"]
    assert notes.count("recounted") == 1
    send(site, refused, "stock", {"quantity": "7"}, note="recounted")
    assert "recounted" in site.api("log")["rows"][0]["note"]


def test_a_failed_item_shows_its_broken_values_and_can_be_mended(sqlite_site):
    site = sqlite_site
    plant = site.plant
    plant.item(demand=[10], capacity="lots", model="Single", shrink=1)
    plant.insert("receipts", item="A", date="soon", quantity=b"\xff", awaited=0)
    plant.run()
    assert "Forecast" in site.page("/item", item="A").text
    page = site.page(INPUTS)
    assert boxes(page, "capacity")[0]["aria-invalid"] == "true"
    assert {"type": "text", "value": "soon"}.items() <= boxes(page, "date")[2].items()
    page = send(site, page, "item", {"capacity": "50"})
    assert "A cycle cannot plan this item" in page.text
    page = send(site, page, "receipts", {"date": str(week(1)), "quantity": "4"})
    assert "cannot plan" not in page.text
    assert (plant.run().errors, plant.plan()) == ({}, [6])


def test_a_plant_is_typed_in_from_nothing(sqlite_site):
    site = sqlite_site
    name = 'Pesto <b>"1/2"</b> & co'
    send(site, site.page("/all-resources"), "resource", {"resource": name, "capacity": "30"})
    page = send(site, site.page("/new-item"), "item", {"item": name, "holding_cost": "1"})
    assert "Nothing is planned yet" in page.text
    assert link("/inputs", item=name) in site.page("/all-items", search="pesto").links
    page = send(site, page, "forecast", {str(week(2)): "50"})
    assert "no resource" in send(site, page, "uses", {"resource": "x"}).text
    page = send(site, page, "uses", {"resource": name, "unit": "1"})
    assert '<b>"1/2' not in site.get(link("/item", item=name)).text
    site.plant.run()
    assert site.plant.plan(item=name) == [20, 30]
    send(site, site.page("/resource-inputs", resource=name), "resource", {"capacity": "60"})
    for address in (link("/item", item=name), link("/resource", resource=name)):
        assert "capacity from 30 to 60" in site.page(address).text.partition("older than")[2]
    site.plant.run()
    assert site.plant.sql("SELECT MIN(capacity) FROM current_loads") == [(60,)]


def test_fed_tables_and_readers_get_no_buttons(sqlite_plant):
    sqlite_plant.item(demand=[1])
    sources = {"stock": {"url": "sqlite:///erp.db", "query": "SELECT 1"}}
    with Site(sqlite_plant, sources=sources) as site:
        text = site.page(INPUTS).text
        assert ("A source feeds stock" in text, "Add a count" in text) == (True, False)
        assert "Any import of customer orders replaces all of them" in text
    secret = "a-long-enough-secret"
    with Site(sqlite_plant, credentials={"wall": {"secret": secret, "role": "read"}}) as site:
        site.auth = ("wall", secret)
        page = site.page(INPUTS)
        assert (page.status, [tag for tag, _ in page.tags if tag == "button"]) == (200, [])


def test_the_api_has_every_action(site):
    def act(path, **body):
        response = site.act(path, **body)
        assert response.status_code == 200, response.text
        return response.json()

    act("items", item="A", values={"setup_cost": 5})
    version = site.api("item/inputs", item="A")["version"]
    act("item/inputs", item="A", values={"holding_cost": 1}, version=version)
    assert site.act("item/inputs", item="A", values={}, version=version).status_code == 409
    act("resources", resource="line", values={"capacity": 9})
    act("resource/inputs", resource="line", values={"unit": "hours"})
    assert site.api("resource/inputs", resource="line")["values"]["unit"] == "hours"
    act("item/rows/uses/add", item="A", values={"resource": "line"})
    (row,) = site.api("item/rows/uses", item="A")["rows"]
    act("item/rows/uses/change", item="A", row=row["version"], values={"unit": 2})
    assert site.act("item/rows/uses/remove", item="A", row=row["version"]).status_code == 409
    (row,) = site.api("item/rows/uses", item="A")["rows"]
    act("item/rows/uses/remove", item="A", row=row["version"])
    act("resource/remove", resource="line")
    act("overrides", item="A", date="2027-01-13", quantity=12.5)
    assert site.api("item/forecast", item="A")["rows"][1]["override"]["quantity"] == 12.5
    assert [row["period_start"] for row in site.api("overrides")["rows"]] == ["2027-01-11"]
    act("overrides/reset", item="A", date="2027-01-11")
    assert len(site.plant.sql("SELECT * FROM input_edits")) == 10


def test_the_api_refuses_a_bad_override(sqlite_site):
    sqlite_site.plant.item()
    for quantity in (-1, "1,234", "x", " ", True, None, 1e99, [1]):
        refused = sqlite_site.act("overrides", item="A", date=str(MONDAY), quantity=quantity)
        assert (refused.status_code, refused.json()["message"][:8]) == (400, "quantity"), quantity
    assert sqlite_site.api("log")["rows"] == []


def test_the_next_page_says_that_a_saved_value_has_no_effect(sqlite_site):
    site = sqlite_site
    site.plant.item(demand=[40, 30])
    saved = send(site, site.page(INPUTS), "item", {"stock_limit": "50"})
    assert "has no effect" in saved.text
    assert "has no effect" not in site.page(INPUTS).text
