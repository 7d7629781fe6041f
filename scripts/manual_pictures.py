"""Take the manual's pictures anew, by doing what docs/first-week.md describes."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import uvicorn
from playwright.sync_api import Browser, Locator, Page, sync_playwright

from planner.service.demo.run import SHOWCASE, demo_settings, run_demo
from planner.store.schema.migrate import open_database
from planner.web.app import create_app
from planner.web.server import listen

DOCS = Path(__file__).parents[1] / "docs"
GUIDE = DOCS / "first-week"
ITEM = SHOWCASE["single"]
_WIDTH = 900
"""About that of a page of the manual, so that a picture's text keeps its size there."""
_MARGIN = 12
_PATIENCE_MS = 900_000
"""A what-if on a new machine first compiles the solvers."""
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def opened(browser: Browser, file: Path) -> Iterator[Page]:
    """A tab on the pages of the plant in `file`."""
    settings = demo_settings(file, port=0)
    with open_database(settings.database_url) as database, listen(settings) as listener:
        config = uvicorn.Config(create_app(database, settings), log_config=None, ws="none")
        server = uvicorn.Server(config)
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with browser.new_context(
                base_url=f"http://127.0.0.1:{listener.getsockname()[1]}",
                viewport={"width": _WIDTH, "height": 2000},
            ) as context:
                context.set_default_timeout(_PATIENCE_MS)
                yield context.new_page()
        finally:
            server.should_exit = True
            thread.join()


def card(page: Page, heading: str) -> Locator:
    return page.locator(".card", has=page.get_by_role("heading", name=heading)).first


def save(name: str, first: Locator, last: Locator | None = None) -> None:
    """A picture from the top of one part of a page to the bottom of another."""
    page = first.page
    (last or first).wait_for()
    page.wait_for_load_state()
    page.mouse.move(0, 0)
    top = first.bounding_box()
    bottom = (last or first).bounding_box()
    assert top
    assert bottom
    start = top["y"] - _MARGIN
    height = bottom["y"] + bottom["height"] + _MARGIN - start
    page.screenshot(
        path=GUIDE / f"{name}.png", clip={"x": 0, "y": start, "width": _WIDTH, "height": height}
    )


def of_an_empty_plant(page: Page) -> None:
    page.goto("/")
    save("start", card(page, "Three steps"))


def of_the_example_plant(page: Page) -> None:
    page.set_viewport_size({"width": 1400, "height": 1090})
    page.goto(f"/item?item={ITEM}")
    page.screenshot(path=DOCS / "screenshot.png")
    page.set_viewport_size({"width": _WIDTH, "height": 2000})

    page.get_by_title("Why this order").first.click()
    save("why", card(page, "What other choices"))

    page.goto("/")
    save("today", page.locator(".figures"), card(page, "Needs you"))

    page.goto("/overview")
    save("overview", page.locator(".measure").first, page.locator(".measure").last)

    page.goto("/proposals?limit=4")
    for box in page.locator("td.tick input").all()[:2]:
        box.check()
    save("proposals", page.locator(".card"))

    page.goto(f"/what-if?item={ITEM}")
    page.get_by_label("Lot multiple").fill("120")
    page.get_by_role("button", name="Compare").click()
    save("what-if", card(page, "What if lot multiple"), card(page, "Both plans"))

    page.goto(f"/inputs?item={ITEM}")
    page.locator(".forecast input").nth(4).fill("400")
    page.get_by_role("button", name="Save forecast").click()
    save("override", page.locator(".notice.good"), card(page, "Forecast"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/screenshots", description=__doc__)
    parser.add_argument("--demo", type=Path, help="a file of `planner demo`, to copy and use")
    demo = parser.parse_args().demo
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("Chromium is not on the PATH.")
    GUIDE.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder:
        example = Path(folder, "demo.db")
        if demo:
            shutil.copy(demo, example)
        else:
            list(run_demo(example, weeks=6))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
            with opened(browser, Path(folder, "empty.db")) as page:
                of_an_empty_plant(page)
            with opened(browser, example) as page:
                of_the_example_plant(page)


if __name__ == "__main__":
    main()
