"""The pages in headless Chromium, against a real server."""

import shutil
from threading import Thread

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from planner.web.app import create_app
from planner.web.server import listen
from tests.deciding import IN_TWOS, alternative, cold_item
from tests.plant import week
from tests.servers import unavailable

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NAME = 'Pesto <b>"1/2"</b> 罗勒'
SIGN_IN = {"username": "day-shift", "password": "a-long-enough-secret"}
PATIENCE = 60_000


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        unavailable("chromium is not on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def blank_page(browser, sqlite_plant):
    """A signed-in tab on an empty database. A console error fails the test."""
    credentials = {"day-shift": {"secret": SIGN_IN["password"], "role": "act"}}
    settings = sqlite_plant.settings(port=0, credentials=credentials)
    app = create_app(sqlite_plant.database, settings)
    server, errors = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none")), []
    with listen(settings) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with browser.new_context(base_url=address, http_credentials=SIGN_IN) as context:
                context.set_default_timeout(PATIENCE)
                tab = context.new_page()
                tab.on("console", lambda message: errors.append(message.text))
                tab.on("pageerror", lambda error: errors.append(str(error)))
                yield tab
        finally:
            server.should_exit = True
            thread.join()
    assert [error for error in errors if "409" not in error] == []


@pytest.fixture
def page(blank_page, sqlite_plant):
    """The same on a plant with one item and one alert."""
    cold_item(sqlite_plant, NAME, stock=None)
    sqlite_plant.run()
    return blank_page


def press(page, role, name, key="Enter"):
    """Reach a control with Tab alone, and work it."""
    control = page.get_by_role(role, name=name, exact=True).first
    control.wait_for()
    page.wait_for_load_state()
    for _ in range(80):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            assert control.evaluate("control => getComputedStyle(control).outlineStyle") == "solid"
            if key != "Enter":
                page.keyboard.press(key)
                return
            with page.expect_navigation():
                page.keyboard.press(key)
            return
    pytest.fail(f"Tab never reaches {name}")


def test_the_morning_routine_by_keyboard(page, sqlite_plant):
    number = alternative(sqlite_plant, IN_TWOS, NAME)
    page.goto("/")
    expect(page.locator(".alerts")).to_contain_text("There is no stock count")
    press(page, "link", NAME)
    expect(page.locator("h1")).to_contain_text(NAME)
    expect(page.locator(".chart rect.committed")).to_have_text(["2027-W01: 30 committed"])
    expect(page.locator(".chart rect.proposed")).to_have_text(["2027-W04: 30 proposed"])
    press(page, "link", "Alternatives")
    press(page, "link", f"Compare alternative {number}")
    expect(page.get_by_role("region", name="Comparison")).to_contain_text("+5.00")
    press(page, "link", f"Adopt alternative {number}…")
    expect(page.locator(".conflict")).to_contain_text("Amend order 1 from 30 to 20")
    press(page, "checkbox", "Yes, change 1 commitment as shown.", "Space")
    press(page, "button", "Adopt")
    expect(page.get_by_role("status")).to_contain_text("fixed through 2027-W04")
    press(page, "button", "Start a cycle")
    expect(page.locator(".figures")).to_contain_text("Cycle 2")
    page.get_by_role("link", name=NAME).first.click()
    expect(page.locator(".grid .strong td")).to_have_text(["20", "held", "20", "held", "·", "·"])
    expect(page.locator(".history")).to_contain_text("day-shift")
    assert sqlite_plant.plan(item=NAME) == IN_TWOS


def test_a_double_click_an_outdated_page_and_files(page, sqlite_plant):
    page.goto("/orders/1")
    page.get_by_label("Quantity received").fill("12.5")
    page.get_by_role("button", name="Receive").dblclick()
    expect(page.get_by_role("status")).to_contain_text("12.5 received")
    assert sqlite_plant.sql("SELECT quantity FROM order_receipts") == [(12.5,)]

    sqlite_plant.run(week(2))
    page.get_by_role("button", name="Close short").click()
    expect(page.get_by_role("alert")).to_contain_text("those of cycle 2")
    page.get_by_role("link", name="See how it stands now").click()
    expect(page.locator("h1")).to_contain_text("Order 1 Open")

    page.goto("/data")
    page.get_by_label("Table").first.select_option("items")
    file = {"name": "more.csv", "mimeType": "text/csv", "buffer": b"item,setup_cost\nB,5\n"}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("status")).to_contain_text("Imported more.csv: 1 row of items")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download orders as CSV").click()
    assert "罗勒" in download.value.path().read_text(encoding="utf-8")


def test_no_page_is_wider_than_a_phone_and_every_field_has_a_label(page, sqlite_plant):
    sqlite_plant.run(week(2))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/items")
    query = page.get_by_role("link", name=NAME).get_attribute("href").partition("?")[2]
    plant_pages = [
        "/",
        "/items",
        "/resources",
        "/changes",
        "/orders",
        "/orders/1",
        "/overview",
        "/alerts",
        "/snoozes",
        "/proposals",
        "/receive?order_id=1",
        "/log",
        "/cycles",
        "/data",
        "/all-resources",
        "/all-items",
        "/overrides",
        "/new-item",
        "/costs",
    ]
    item_pages = [f"/item?{query}", f"/alternatives?{query}", f"/adopt?{query}&alternative=1"]
    item_pages.append(f"/inputs?{query}")
    fields = page.locator("input:not([type=hidden]), select, textarea")
    for address in plant_pages + item_pages:
        assert page.goto(address).ok
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address
        assert fields.evaluate_all("fields => fields.every(field => field.labels.length)"), address


def test_selecting_all_commits_exports_and_receives_them(page, sqlite_plant):
    page.goto("/proposals")
    page.get_by_role("link", name="Select all on this page").click()
    page.get_by_role("button", name="Commit selected").click()
    expect(page.get_by_role("status")).to_contain_text("1 order committed")
    page.goto("/orders")
    page.get_by_role("link", name="Select all on this page").click()
    expect(page.locator(".tick :checked")).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the selected orders as CSV").click()
    assert download.value.path().read_text(encoding="utf-8").count("罗勒") == 2
    page.get_by_role("button", name="Receive selected").click()
    page.get_by_role("button", name="Receive 2 orders").dblclick()
    expect(page.locator(".notice")).to_contain_text("2 orders received")
    assert sqlite_plant.sql("SELECT quantity FROM order_receipts") == [(30,), (30,)]


def test_from_an_empty_database_to_a_committed_order(blank_page, sqlite_plant):
    page = blank_page
    item = "EXAMPLE-JAR"
    assert sqlite_plant.sql("SELECT count(*) FROM items") == [(0,)]

    page.goto("/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the template").click()
    workbook = download.value.path().read_bytes()
    file = {"name": "plant.xlsx", "mimeType": "application/octet-stream", "buffer": workbook}
    page.get_by_label("Workbook").set_input_files(file)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("region", name="What will happen")).to_contain_text("Forecasts")
    assert sqlite_plant.sql("SELECT count(*) FROM items") == [(0,)]
    page.get_by_role("button", name="Import").first.click()
    page.get_by_role("button", name="Start a cycle").click()
    expect(page.locator(".figures")).to_contain_text("Cycle 1 · 3 items")

    page.get_by_role("link", name="Items", exact=True).click()
    page.get_by_role("link", name=item).click()
    page.get_by_label("Forecast of 2027-W09").fill("9000")
    page.keyboard.press("Enter")
    expect(page.locator("td.overridden s")).to_have_text("630")

    page.get_by_role("link", name="What if").click()
    page.get_by_label("Lot multiple").fill("1700")
    page.get_by_role("button", name="Compare").click()
    shown = quantities(page, "Production, new")
    assert sqlite_plant.sql("SELECT item FROM items WHERE lot_multiple = 1700") == []
    assert all(lot % 1700 == 0 for lot in shown)
    assert shown != quantities(page, "Production, current")
    page.get_by_role("button", name="Keep").click()
    page.get_by_role("button", name="Replan now").click()
    expect(page.locator(".about")).to_contain_text("Cycle 2")

    # The cycle plans what the comparison showed, on the overridden forecast.
    assert quantities(page, "Demand")[8] == 9000
    assert quantities(page, "Proposed") == shown
    first = next(number for number, lot in enumerate(shown, 1) if lot)
    page.get_by_role("button", name=f"Commit 2027-W{first:02}").click()
    expect(page.locator(".notice.good")).to_contain_text("committed")
    assert sqlite_plant.sql(
        "SELECT quantity, reason FROM committed_orders WHERE item = :item", item=item
    ) == [(shown[first - 1], "operator")]


def quantities(page, name):
    """A row of the grid, by period."""
    heading = page.get_by_role("rowheader", name=name, exact=True)
    heading.wait_for()
    page.wait_for_load_state()
    cells = page.locator(".grid tr", has=heading).locator("td").all_inner_texts()
    return [0 if cell == "·" else int(cell.replace(",", "")) for cell in cells]
