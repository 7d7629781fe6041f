"""A group's alternatives in the pages and the API, and agreeing to an overload there."""

from tests.plant import week
from tests.rolling.sharing.lines import press, run_unhurried
from tests.web.test_resources import ODD_NAME


def test_a_front_is_plotted_in_the_users_unit_and_adopted_from_its_page(sqlite_site):
    site = sqlite_site
    plant = site.plant
    press(plant, overtime_cost=0.5)
    plant.sql("UPDATE resources SET resource = :r, unit = '<i>h</i>'", r=ODD_NAME)
    plant.sql("UPDATE uses SET resource = :r", r=ODD_NAME)
    run_unhurried(plant)
    page = site.page("/resource", resource=ODD_NAME, compare=3)
    for words in ("Overtime (<i>h</i>)", "A sample", "saves 18 <i>h</i>, at 1.11 each"):
        assert words in page.text
    assert site.page("/resource", resource=ODD_NAME, compare=4).status == 404
    [address] = [link for link in page.links if link.startswith("/adopt-group")]
    asking = site.page(address)
    assert "Amend order 1 from 20 to 11" in asking.text
    assert site.submit(asking, "/adopt-group").status == 409
    done = site.submit(asking, "/adopt-group", amend="on")
    assert "2 items fixed through 2027-W03" in done.text
    assert "was adopted since this cycle" in done.text
    assert site.submit(asking, "/adopt-group", amend="on").status == 200
    assert [quantity for _, quantity in plant.orders("LID")] == [11, 27, 12]
    run_unhurried(plant)
    assert site.page(address).status == 409


def test_the_api_adopts_only_what_its_caller_saw(site):
    plant = site.plant
    press(plant, overtime_cost=0.5)
    run_unhurried(plant)
    rows = site.api("group-alternatives", resource="press")["rows"]
    assert rows == plant.command("show", "group-alternatives", "--json").json
    assert rows[2]["load"] == [15, 40, 40, 0]
    assert site.get("/api/v1/group-alternatives?resource=oven").status_code == 404
    address = "/resource?resource=press#alternatives"
    assert address in site.page("/alternatives", item="TUB").links
    assert "A sample" in site.page(address).text
    assert "group-alternatives" in plant.command("plan", "adopt", "TUB", 2).err
    asked = {"resource": "press", "alternative": 3, "periods": 2}
    steps = site.api("group-adoption", **asked)["items"][1]["steps"]
    assert [(step["action"], step["quantity"]) for step in steps] == [("hold", 0), ("commit", 5)]
    assert plant.command("plan", "commit", "TUB", week(3)).code == 0
    asked |= {"cycle_id": 1, "amend": True}
    assert 'changed "TUB"' in site.act("group-adoption", **asked, change_id=1).json()["message"]
    assert site.act("group-adoption", **asked | {"periods": 5}).status_code == 400
    assert site.act("group-adoption", **asked, change_id=2).json()["order_ids"] == [1, 3, 4]


def test_the_commit_button_asks_before_it_overloads(sqlite_site):
    site = sqlite_site
    plant = site.plant
    press(plant)
    run_unhurried(plant)
    assert plant.command("plan", "commit", "LID", week(2)).code == 0
    assert plant.command("order", "amend", 2, "--quantity", 36).code == 0
    asking = site.submit(site.page("/item", item="TUB"), "/commit")
    assert asking.status == 409
    assert "it would take 49 hours, and the limit is 40" in asking.text
    assert plant.orders("TUB") == []
    assert site.submit(asking, "/commit").status == 200
    assert plant.orders("TUB") == [("2027-01-11", 5)]
