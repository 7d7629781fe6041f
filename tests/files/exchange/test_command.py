"""`planner import` as a whole: real files, real processes and other writers."""

import csv
import signal
import sqlite3
import subprocess
import sys
from math import fsum

import pytest

from planner.cli.commands import import_
from planner.service.exchange.imports import import_file
from tests.shared_data import shared_path

PUBLISHED = {
    "jewelry.csv": ("week", "1998-11-30"),
    "carparts.csv": ("week", "1998-01-05"),
    "supplygraph_sales_order_units.csv": ("day", "2023-01-01"),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_file_imports_unchanged_and_gets_planned(sqlite_plant, name):
    path, (period, as_of) = shared_path(f"data/as-published/{name}"), PUBLISHED[name]
    table = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    series = list(zip(*table, strict=True)) if table[0][0] == "Date" else table
    cells = {item: [float(cell) for cell in rest if cell] for item, *rest in series[1:]}

    report = sqlite_plant.command("import", "forecasts", path, "--add-items", "--json").json
    stored = sqlite_plant.sql("SELECT item, COUNT(*), SUM(quantity) FROM forecasts GROUP BY item")
    assert {item: count for item, count, _ in stored} == {i: len(v) for i, v in cells.items()}
    totals = {item: fsum(values) for item, values in cells.items()}
    assert {item: total for item, _, total in stored} == pytest.approx(totals, rel=1e-12)
    assert ("1998-W53" in " ".join(report["notes"])) == (name == "jewelry.csv")

    sqlite_plant.sql("UPDATE items SET setup_cost = 10, holding_cost = 1")
    flags = ("--period", period, "--as-of", as_of, "--window", 8, "--workers", 1)
    assert sqlite_plant.command("run", *flags).code == 0
    assert sqlite_plant.sql("SELECT COUNT(DISTINCT item) FROM current_plans") == [(len(cells),)]


def test_a_monthly_forecast_feeds_a_weekly_plan_with_its_total_intact(each_importer):
    each_importer.plant.item("A")
    each_importer.load("item;Feb-27;Mar-27\nA;280;100\n")
    each_importer.plant.run()
    demand = each_importer.plant.plan("demand")
    assert demand[:8] == [0, 0, 0, 0, 70, 70, 70, 70]
    assert sum(demand) == 380


def test_the_command_reports_shows_progress_and_refuses(sqlite_plant, tmp_path, monkeypatch):
    file = tmp_path / "plan.csv"
    file.write_text("SKU;Mar-27\nA;12,5\n")
    done = sqlite_plant.command("import", "forecasts", "plan.csv", "--dry-run")
    assert done.out.startswith(
        "Dry run: would import plan.csv: 1 row of forecasts for 1 item, "
        "2027-03-01 to 2027-03-31, total 12.5.\n"
    )
    assert (done.code, done.err) == (0, "")
    monkeypatch.setattr(import_._Progress, "SECONDS", 0)
    assert "Writing" in sqlite_plant.command("import", "forecasts", file).err
    for arguments in (("plans", file), ("items", "absent.csv"), ("items", tmp_path)):
        refused = sqlite_plant.command("import", *arguments)
        assert (refused.code, refused.out) == (2, "")


def test_others_can_write_until_the_final_write(sqlite_plant, tmp_path):
    file = tmp_path / "long.csv"
    file.write_text("item,date,qty\n" + "".join(f"I{n},2027-01-04,1\n" for n in range(34_000)))
    other = sqlite3.connect(sqlite_plant.database.path, timeout=0, isolation_level=None)

    def write(step, share):
        other.execute("INSERT INTO items (item) VALUES (?)", (step,))

    import_file(sqlite_plant.database, "forecasts", file, progress=write)
    other.close()
    assert sqlite_plant.sql("SELECT item FROM items ORDER BY item") == [
        ("Checking",),
        ("Reading",),
        ("Writing",),
    ]


# Imports once for each of its statements, in a child that is killed just after that statement.
KILLED_AT_EACH_STEP = """
import itertools, os, pathlib, signal, sys
from sqlalchemy import event
from planner.service.exchange.imports import ImportOptions, import_file
from planner.store.database import Database

def state():
    with Database(sys.argv[1]) as database, database.read() as connection:
        query = "SELECT SUM(quantity), (SELECT COUNT(*) FROM items) FROM forecasts"
        return "%g %d" % tuple(connection.exec_driver_sql(query).one())

print(0, state(), flush=True)
for last in itertools.count():
    if not (child := os.fork()):
        database, steps = Database(sys.argv[1]), itertools.count()
        die = lambda *_: next(steps) == last and os.kill(os.getpid(), signal.SIGKILL)
        event.listen(database.engine, "after_cursor_execute", die)
        import_file(database, "forecasts", pathlib.Path(sys.argv[2]), ImportOptions(add_items=True))
        os._exit(0)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    print(code, state(), flush=True)
    if code != -signal.SIGKILL:
        break
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_an_import_killed_at_any_step_leaves_all_or_nothing(each_importer):
    each_importer.load("item,2027-03\nA,310\n")
    each_importer.path.write_text("item,2027-W10\nA,7\nB,1\n")
    arguments = [
        sys.executable,
        "-c",
        KILLED_AT_EACH_STEP,
        each_importer.plant.url,
        each_importer.path,
    ]
    output = subprocess.run(arguments, capture_output=True, text=True, check=True, timeout=120)
    _, *killed, finished = output.stdout.splitlines()
    assert len(killed) > 15
    assert set(killed) == {f"-{signal.SIGKILL} 310 0"}
    assert finished == "0 248 2"
