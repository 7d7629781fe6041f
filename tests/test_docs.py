"""The manual's commands and examples run, and its links and tables match the product."""

import json
import re
import shlex
import shutil
import signal
import socket
import subprocess
from datetime import date, timedelta
from pathlib import Path

import pytest
from sqlalchemy import inspect

import planner
from planner.service.settings import Settings
from planner.store.schema.input_tables import INPUT_TABLES
from tests.plant import Plant, command
from tests.processes import running, wait_for
from tests.servers import unavailable

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# These change the machine, need a cluster or never end. Other tests cover what they can of them.
NOT_RUN = re.compile(r"(sudo|dask|scripts/|sqlite3|pg_dump|createdb|curl|planner serve)|.*--dask")


def blocks(text, *languages):
    return re.findall(rf"^```(?:{'|'.join(languages)})\n(.*?)^```", text, re.S | re.M)


def commands(text):
    found = re.findall(r"^\$ (.*)", "".join(blocks(text, "console")), re.M)
    for block in blocks(text, "sh"):
        found += re.findall(r".*<<EOF\n(?s:.*?)\nEOF|.+", block.replace("\\\n", ""))
    return found


@pytest.fixture
def example():
    """The plant that the pages take for granted, in the default database."""
    plant = Plant("sqlite:///planner.db")
    with plant.database:
        plant.item("00123", stock=None, capacity=500)
        plant.item("COFFEE", stock=None, model="stock", setup_cost=100)
        for first in (date(1999, 1, 25), date.today()):
            for item in ("00123", "COFFEE"):
                for number in range(6):
                    day = first + timedelta(weeks=number)
                    plant.insert("forecasts", item=item, date=day, quantity=20 + number)
        for _ in range(6):
            plant.run(date.today() - timedelta(days=1), fence=2)
        Path("forecasts.csv").write_text("item,date,quantity\nCOFFEE,2031-01-06,5\n")
        Path("plan.csv").write_text("SKU;Mar-27;Apr-27\n00123;12,5;300\n")
        yield plant


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if commands(text)])
def test_the_commands_run(page, request):
    if page != "README.md":
        request.getfixturevalue("example")
    for line in commands(PAGES[page]):
        if NOT_RUN.match(line):
            continue
        if line.startswith("planner "):
            finished = command(*shlex.split(line, comments=True)[1:])
            assert finished.code == 0, f"{line}\n{finished.err}"
        else:
            assert subprocess.run(line, shell=True).returncode == 0, line


def test_the_api_calls_run(example):
    if not shutil.which("curl"):
        unavailable("curl is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with running("serve", "--port", port, "--workers", 1, "--schedule", "0 0 1 1 *") as process:
        health = ["curl", "--silent", "--noproxy", "*", f"http://127.0.0.1:{port}/healthz"]
        wait_for(lambda: subprocess.run(health, capture_output=True).stdout)
        for line in commands(PAGES["docs/pages.md"]):
            words = [*shlex.split(line.replace(":8080", f":{port}")), "--noproxy", "*"]
            done = subprocess.run([*words, "-sS", "--fail-with-body"], capture_output=True)
            assert done.returncode == 0, (line, done.stdout, done.stderr)
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0


def test_the_examples_solve():
    manual = "".join(PAGES.values())
    problems = [block for block in blocks(manual, "json") if '"demand"' in block]
    assert len(problems) >= 5
    for block in problems:
        assert planner.solve(json.loads(block)).status == "optimal", block
    for block in blocks(manual, "python"):
        exec(block, {})


@pytest.mark.parametrize("page", PAGES)
def test_links_and_named_files_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            assert anchor in slugs, (target, anchor)
    sources = [path.as_posix() for path in (ROOT / "planner").rglob("*.py")]
    for name in re.findall(r"`((?!tests|scripts)[\w/]+\.py)`", PAGES[page]):
        assert any(source.endswith(f"/{name}") for source in sources), name


def test_every_setting_column_and_view_is_documented(sqlite_plant):
    assert [
        key for key in Settings.model_fields if f"`{key}`" not in PAGES["docs/settings.md"]
    ] == []
    schema, page = inspect(sqlite_plant.database.engine), PAGES["docs/database.md"]
    for name in [*INPUT_TABLES, *schema.get_view_names()]:
        row = page if name == "items" else re.search(rf"^\| `{name}` .*", page, re.M)[0]
        columns = [column["name"] for column in schema.get_columns(name)]
        assert [column for column in columns if f"`{column}`" not in row] == [], name
