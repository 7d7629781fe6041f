"""What if, and why this order, through the pages and the API."""

import pytest

from planner.service.background.pool import Busy
from planner.service.background.questions import InBackground
from tests.plant import week
from tests.rolling.sharing.lines import QUICK, press
from tests.web.site import Html, Site

NAME = '<b>"1/2"</b> & 罗勒'


@pytest.fixture
def shop(sqlite_plant):
    sqlite_plant.item(NAME, [10] * 4, setup_cost=5)
    sqlite_plant.run(**QUICK, commit_limit=1)
    with Site(sqlite_plant, **QUICK, commit_limit=1) as site:
        yield site


@pytest.fixture
def without_worker(monkeypatch):
    """Starting a process takes longer than all that these tests do."""
    monkeypatch.setattr(InBackground, "run", lambda self, task, *arguments: task(*arguments))
    monkeypatch.setattr(InBackground, "warm_up", lambda self: None)


def send(site, page, path, **typed):
    action = next(action for action, _ in page.forms if action.startswith(f"{path}?"))
    values = {f"value.{name}": text for name, text in typed.items()}
    return Html(site.post(action, data=page.form(action) | values))


def test_a_worker_answers_while_another_connection_holds_the_write_lock(shop):
    with shop.plant.database.write_alone():
        answer = shop.act("what-if", item=NAME, values={"capacity": 8})
        told = shop.api("why", item=NAME, period_start=week(2))
    assert answer.status_code == 200, answer.text
    shown = answer.json()
    assert (shown["difference"]["cost"], shown["difference"]["shortage"]) == (600, 6)
    assert shown["items"][0]["new"]["production"] == [10, 8, 8, 8]
    assert told["analysis"]["cheapest_tried"]["extra_cost"] == 1
    assert shop.api("status")["change_id"] == shown["change_id"]

    seen = {key: shown[key] for key in ("item", "values", "version", "cycle_id", "change_id")}
    kept = [shop.act("what-if/keep", **seen, reference="once").json() for _ in range(2)]
    assert [each["repeated"] for each in kept] == [False, True]
    assert shop.act("what-if/keep", **seen).status_code == 409
    assert shop.plant.sql("SELECT capacity FROM items") == [(8,)]


def test_comparing_and_keeping_in_the_pages(shop, without_worker):
    form = shop.page("/what-if", item=NAME)
    refused = send(shop, form, "/what-if", capacity="lots", min_lot="7")
    assert (refused.status, '"lots" is not a number' in refused.text) == (400, True)
    assert any(values.get("value") == "7" for _, values in refused.tags)

    compared = send(shop, form, "/what-if", capacity="8", setup_cost="5")
    assert "What if capacity is 8 instead of 100?" in compared.text
    assert "+600.00" in compared.text
    assert NAME in compared.text
    shop.plant.run(**QUICK, commit_limit=1)
    outdated = send(shop, compared, "/what-if/keep")
    assert (outdated.status, "+600.00" in outdated.text) == (409, True)
    assert shop.plant.sql("SELECT capacity FROM items") == [(100,)]
    assert "Capacity from 100 to 8" in send(shop, outdated, "/what-if/keep").text
    assert shop.plant.sql("SELECT capacity FROM items") == [(8,)]


def test_a_resources_capacity_in_the_pages(shop, without_worker):
    press(shop.plant)
    shop.plant.run(**QUICK, commit_limit=1)
    compared = send(shop, shop.page("/what-if", resource="press"), "/what-if", capacity="58")
    assert "1 of 2 items would get other lots" in compared.text
    send(shop, compared, "/what-if/keep")
    assert shop.plant.sql("SELECT capacity FROM resources") == [(58,)]


def test_the_item_page_leads_to_each_orders_explanation(shop, without_worker):
    links = {link for link in shop.page("/item", item=NAME).links if link.startswith("/why")}
    pages = [shop.page(link) for link in [*links, "/orders/1/why"]]
    assert len(pages) == 5
    assert all("other choices that were tried" in page.text and NAME in page.text for page in pages)


def test_a_busy_service_loses_nothing_that_was_typed(shop, without_worker, monkeypatch):
    def busy(*arguments):
        raise Busy("It is busy.")

    monkeypatch.setattr(InBackground, "run", busy)
    assert shop.act("what-if", item=NAME, values={}).status_code == 503
    refused = send(shop, shop.page("/what-if", item=NAME), "/what-if", capacity="8")
    assert (refused.status, "It is busy." in refused.text) == (503, True)
    assert any(values.get("value") == "8" for _, values in refused.tags)
    told = shop.api("orders/1/why")
    assert (told["covers"]["periods"][0]["quantity"], told["analysis"]["is_complete"]) == (
        10,
        False,
    )


def test_bad_requests_and_readers(shop, without_worker):
    bodies = [
        ({"item": NAME, "values": {"capacity": -1}}, 400),
        ({"item": NAME, "values": {"item": "other"}}, 400),
        ({"item": NAME, "values": {"lost_sale_cost": 1, "backlog_cost": 1}}, 400),
        ({"item": NAME, "values": {}, "as_of": "2020-01-01"}, 400),
        ({"item": NAME, "resource": "press", "values": {}}, 400),
        ({"values": {}}, 400),
        ({"item": "nothing", "values": {}}, 404),
    ]
    assert [shop.act("what-if", **body).status_code for body, _ in bodies] == [
        status for _, status in bodies
    ]
    secret = "a-long-enough-secret"
    with Site(shop.plant, credentials={"reader": {"secret": secret}}) as site:
        site.headers["Authorization"] = f"Bearer {secret}"
        assert site.act("what-if", item=NAME, values={}).status_code == 403
        assert "You may only read" in site.page("/what-if", item=NAME).text
        assert site.api("orders/1/why")["state"] == "committed"
