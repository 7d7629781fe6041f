"""The resources' pages, and decisions that would overload one."""

from tests.plant import week
from tests.rolling.sharing.lines import add_user, press, run
from tests.rolling.sharing.test_manual import PAGE

ODD_NAME = '<b>cold</b> & "dry"/2'


def test_a_resource_shows_its_load_its_price_and_who_is_behind_each_peak(site):
    plant = site.plant
    press(plant)
    plant.insert("resources", resource=ODD_NAME, capacity=500, block="quarter")
    plant.insert("uses", item="LID", resource=ODD_NAME, holding=1)
    run(plant)
    assert [row["resource"] for row in site.api("resources")["rows"]] == [ODD_NAME, "press"]
    view = site.api("resource", resource="press")
    assert view["summary"]["utilisation"] == round(95 / 160, 4)
    assert view["committed"] == [15, 0, 0, 0]
    assert view["periods"][2]["price"] > 0
    assert view["peaks"][-1]["items"] == [{"item": "TUB", "load": 24}, {"item": "LID", "load": 16}]
    assert plant.command("show", "loads", "press", "--json").json == view["periods"]
    assert "2027-01-18" in plant.command("show", "loads").out
    assert "TUB 24 · LID 16" in site.page("/resource", resource="press").text
    for page in ("/resources", "/item?item=LID"):
        assert ODD_NAME in site.page(page).text
    assert "Left of the block" in site.page("/resource", resource=ODD_NAME).text
    assert site.get("/resource", params={"resource": "oven"}).status_code == 404


def test_an_amendment_that_overloads_is_refused_until_it_is_agreed(site):
    plant = site.plant
    press(plant)
    run(plant)
    refused = plant.command("order", "amend", 1, "--quantity", 50)
    assert refused.code == 2
    assert "it would take 54 hours, and the limit is 40" in " ".join(refused.err.split())
    answer = site.act("orders/1/amend", quantity=50)
    assert answer.status_code == 409
    assert answer.json()["message"] in PAGE
    assert plant.orders("LID") == [("2027-01-04", 11)]
    assert site.act("orders/1/amend", quantity=36).status_code == 200
    site.submit(site.page("/orders/1"), "/orders/1/amend", quantity=60, overload="on")
    assert plant.orders("LID") == [("2027-01-04", 60)]
    assert plant.command("order", "amend", 1, "--quantity", 50).code == 0  # It lessens the load.
    assert plant.command("order", "amend", 1, "--quantity", 70, "--overload").code == 0


def test_a_proposal_is_refused_once_other_orders_have_taken_its_room(sqlite_plant):
    plant = sqlite_plant
    press(plant)
    run(plant)
    assert plant.command("plan", "commit", "LID", week(2)).code == 0
    assert plant.command("order", "amend", 2, "--quantity", 36).code == 0
    assert "overload" in plant.command("plan", "commit", "TUB", week(2)).err
    assert plant.orders("TUB") == []
    assert plant.command("plan", "commit", "TUB", week(2), "--overload").code == 0


def test_more_stock_than_a_store_holds_is_refused(sqlite_plant):
    plant = sqlite_plant
    plant.insert("resources", resource="line", capacity=30)
    add_user(plant, "A", [10, 10], use={"holding": 1}, setup_cost=100)
    run(plant)
    assert "it would take 31, and" in plant.command("order", "amend", 1, "--quantity", 41).err
    assert plant.command("order", "amend", 1, "--quantity", 40).code == 0


def test_an_alternative_that_overloads_is_not_adopted_unless_agreed(sqlite_plant):
    plant = sqlite_plant
    plant.insert("resources", resource="line", capacity=25)
    add_user(plant, "A", [20] * 4, model="stock", setup_cost=100, stock_limit=0)
    run(plant)
    fronts = plant.command("show", "alternatives", "A", "--json").json
    cheapest = min(fronts, key=lambda row: row["cost"])["alternative"]
    assert "would overload" in plant.command("plan", "adopt", "A", cheapest, "--amend").err
    assert plant.orders() == [("2027-01-04", 20)]
    assert plant.command("plan", "adopt", "A", cheapest, "--amend", "--overload").code == 0


def test_the_list_of_resources_is_paged_in_the_same_order_on_each_database(site):
    plant = site.plant
    for item, resource in (("A", "b"), ("B", "a"), ("C", "Z")):
        plant.item(item, demand=[10])
        plant.insert("resources", resource=resource, capacity=100)
        plant.insert("uses", item=item, resource=resource, unit=1)
    plant.run()
    first = site.api("resources", limit=2)
    rest = site.api("resources", limit=2, offset=first["next_offset"])
    assert [row["resource"] for row in first["rows"] + rest["rows"]] == ["Z", "a", "b"]
    assert (len(first["rows"]), rest["next_offset"]) == (2, None)
