from tests.deciding import IN_TWOS, alternative, cold_item
from tests.plant import MONDAY, week
from tests.processes import wait_for


def names(site, **query):
    return [row["item"] for row in site.api("items", **query)["rows"]]


def test_items_are_searched_filtered_sorted_and_paged(site):
    plant = site.plant
    plant.item("a", [5], unit_cost=9, description="Äpfel, 100%")
    plant.item("b", [150], description="Pears_1")
    plant.item("c", [5], capacity=-1)
    cold_item(plant, "d")
    plant.run()
    assert [names(site, search=text) for text in ("äPFEL", "%", "_", "PEAR", "zz")] == [
        *(["a"], ["a"], ["b"], ["b"], [])
    ]
    assert (names(site, model="stock"), names(site, only="failed")) == (["d"], ["c"])
    assert names(site, only="alerts") == ["b", "c"]
    assert names(site, sort="-cost") == ["b", "d", "a", "c"]  # 5,010, 130, 55 and none.
    assert names(site, sort="-amount") == ["b", "a", "c", "d"]
    plant.item("e", [190])
    plant.run()
    one_by_one = [names(site, sort="-amount", limit=1, offset=offset)[0] for offset in range(5)]
    assert one_by_one == ["e", "b", "a", "c", "d"]
    first = site.api("items", sort="-item", limit=3)
    rest = site.api("items", sort="-item", limit=3, offset=first["next_offset"])
    assert [row["item"] for row in first["rows"] + rest["rows"]] == ["e", "d", "c", "b", "a"]
    assert rest["next_offset"] is None


def test_the_morning_routine_as_a_script(site):
    plant = site.plant
    plant.item(model="stock", setup_cost=35, lost_sale_cost=None)
    rows = "".join(f"A;{week(number)};10\n" for number in range(1, 7))
    file = {"file": ("f.csv", f"item;date;quantity\n{rows}")}
    sent = site.post("/api/v1/imports", data={"table": "forecasts"}, files=file)
    assert sent.json()["report"]["rows"] == 6
    assert site.post("/api/v1/cycles").status_code == 202
    wait_for(lambda: site.api("status")["current"])
    front = site.api("alternatives", item="A")["rows"]
    assert [(row["cost"], row["total_stock"]) for row in front if row["chosen"]] == [(130, 60)]
    asked = {"item": "A", "alternative": alternative(plant, IN_TWOS)}
    steps = site.api("adoption", **asked)["steps"]
    assert [step["action"] for step in steps] == ["amend", "hold", "commit", "hold"]
    assert site.act("adoption", **asked, cycle_id=1).status_code == 409
    assert site.act("adoption", **asked, cycle_id=1, amend=True).json()["order_ids"] == [1, 2]
    slots = site.api("item", item="A")["lanes"][0]["slots"]
    assert [slot["state"] for slot in slots[:4]] == ["committed", "held"] * 2
    period = {"item": "A", "period_start": str(week(4)), "cycle_id": 1}
    assert site.act("holds/reopen", **period).status_code == 200
    assert "belongs to the plan before" in site.act("orders", **period).json()["message"]
    plant.run()
    period |= {"period_start": str(week(5)), "cycle_id": 2}
    assert site.act("orders", **period).json()["order_ids"] == [3]
    assert site.post("/api/v1/orders/3/cancel").status_code == 200
    assert site.api("orders/3")["status"] == "cancelled"
    assert [row["order_id"] for row in site.api("orders", status="open")["rows"]] == [2, 1]
    download = site.get("/api/v1/exports/orders.csv")
    assert download.text.splitlines()[1].startswith(f"1,A,1,{MONDAY},{MONDAY},20,open,operator")
    assert download.headers["content-disposition"] == 'attachment; filename="orders.csv"'


def test_changes_line_plans_up_by_date(site):
    plant = site.plant
    plant.item("moved", [0, 0, 0, 30, 0, 0], future_demand="any")
    plant.item("same", [20, 5, 0, 30, 0, 0])
    plant.item("same in transit", [0, 0, 25, 0, 0, 0], lead_time=2)
    plant.item("gone", [0, 0, 0])
    plant.run(commit_limit=1)
    plant.sql("UPDATE forecasts SET quantity = 0 WHERE item = 'moved'")
    plant.sql("UPDATE forecasts SET quantity = 35 WHERE item = 'moved' AND date = :d", d=week(5))
    plant.sql("UPDATE items SET setup_cost = 12 WHERE item = 'moved'")
    plant.sql("DELETE FROM items WHERE item = 'gone'")
    plant.item("new", [0, 0, 0])
    plant.run(week(2), commit_limit=1)
    gone, moved, new = site.api("changes")["rows"]
    assert (gone["item"], gone["status"], new["status"]) == ("gone", "removed", "added")
    assert [tuple(move.values()) for move in moved["orders"]] == [
        (1, str(week(4)), str(week(5)), 30, 35)
    ]
    assert {tuple(change.values()) for change in moved["inputs"]} == {
        ("setup_cost", None, None, 10, 12),
        ("demand", None, str(week(4)), 30, 0),
        ("demand", None, str(week(5)), 0, 35),
    }
    assert site.api("changes", from_cycle=2, to_cycle=1, item="moved")["rows"] == [moved]
    assert site.api("changes", offset=1, limit=1) == {"rows": [moved], "next_offset": 2}
    assert "Later 2027-W04 → 2027-W05: 30 → 35" in site.page("/changes").text


def test_bad_requests_are_explained_and_change_nothing(site):
    cold_item(site.plant)
    site.plant.run()
    reads = {
        "items?limit=501": "limit: '501' does not fit",
        "items?cycle_id=9": "There is no cycle 9",
        f"orders?cycle_id={10**30}": "cycle_id:",
        f"orders/{10**30}": "order_id:",
        "orders?colour=red": "colour: there is no such field",
        "item?item=%00": "item:",
        "item": "item: this is missing",
        "adoption?item=A&alternative=99": "has no alternative 99",
        "changes": "no earlier one",
        "exports/secrets.csv": "cannot be exported",
        "exports/orders.csv?item=%00": "item:",
        "nothing": "nothing at this address",
    }
    answers = [(site.get(f"/api/v1/{path}"), words) for path, words in reads.items()]
    bodies = {
        '{"quantity": NaN}': "quantity:",
        '{"quantity": -1}': "quantity: -1 does not fit",
        '{"quantity": true}': "quantity:",
        '{"date": "9999-01-01"}': "date:",
        '{"quantity": 5, "note": "\\ud800"}': "note:",
        '{"quantity":': "not valid JSON",
        "[]": "body:",
    }
    for body, words in bodies.items():
        headers = {"Content-Type": "application/json"}
        answers.append((site.post("/api/v1/orders/1/amend", content=body, headers=headers), words))
    answers.append((site.post("/api/v1/cycles", content="{}"), "Content-Type"))
    answers.append((site.act("cycles", as_of="2026-01-01"), "is before"))
    for answer, words in answers:
        assert answer.status_code in (400, 404), answer.url
        assert words in answer.json()["message"]
    assert len(site.api("log")["rows"]) == 1


def test_the_description_types_every_answer(sqlite_site):
    description = sqlite_site.api("openapi.json")
    assert set(description["components"]["securitySchemes"]) == {"basic", "bearer"}
    assert all(path.startswith("/api/v1/") for path in description["paths"])
    for path, operations in description["paths"].items():
        for operation in operations.values():
            (done,) = (answer for code, answer in operation["responses"].items() if code < "3")
            assert "exports" in path or "$ref" in done["content"]["application/json"]["schema"]
    assert sqlite_site.get("/docs").status_code == 404
