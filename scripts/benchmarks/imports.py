"""Time and memory of an import as the file grows, beside a load that checks nothing."""

import csv
import re
import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory

from planner.service.exchange.imports import import_file
from planner.store.schema.migrate import open_database
from scripts.benchmarks.harness import Unavailable, duration, report, report_growth, seconds

WEEKS = 100
PEER = "csv and executemany with no checks"
TARGET = 0.667
"""An import may take one and a half times as long as the peer."""
STATUS = Path("/proc/self/status")


@dataclass(frozen=True)
class Measured:
    seconds: float
    writing_seconds: float
    megabytes: float


def write_forecast(path: Path, rows: int) -> float:
    """Write weekly rows, week by week and so not in the table's order. Returns their total."""
    random, tenths = Random(1), 0
    with path.open("w", encoding="utf-8") as file:
        file.write("item,date,quantity\n")
        for week in range(WEEKS):
            day = date(2027, 1, 4) + timedelta(weeks=week)
            for item in range(rows // WEEKS):
                tenths += (amount := random.randrange(10_000))
                file.write(f"P{item:06},{day},{amount / 10}\n")
    return tenths / 10


def write_sorted_forecast(path: Path, rows: int) -> float:
    """The harder case: the peer need not sort, and hardly a quantity repeats. Returns the total."""
    random, total = Random(1), 0
    days = [date(2027, 1, 4) + timedelta(weeks=week) for week in range(WEEKS)]
    with path.open("w", encoding="utf-8") as file:
        file.write("item,date,quantity\n")
        for item in range(rows // WEEKS):
            for day in days:
                total += (amount := random.randrange(10**7))
                file.write(f"P{item:06},{day},{amount / 10**4}\n")
    return total / 10**4


def measure(path: Path, total: float) -> Measured:
    """Import into the file's own database. Call it in a new process, for the sake of its peak."""
    steps: dict[str, float] = {}
    with open_database(f"sqlite:///{path}.db") as database:
        started = time.process_time()
        done = import_file(
            database,
            "forecasts",
            path,
            progress=lambda step, _: steps.update({step: time.process_time()}),
        )
        ended = time.process_time()
    if abs((done.total or 0) - total) > 1e-9 * total:
        raise AssertionError(f"The total is {done.total}, not {total}.")
    peak = int(re.findall(r"VmHWM:\s*(\d+)", STATUS.read_text())[0])
    return Measured(ended - started, ended - steps["Writing"], peak / 1024)


def bare_load(path: Path) -> None:
    with closing(sqlite3.connect("")) as database, database, path.open(newline="") as file:
        database.execute(
            "CREATE TABLE t (item, date, quantity REAL, PRIMARY KEY (item, date)) WITHOUT ROWID"
        )
        database.executemany("INSERT INTO t VALUES (?, ?, ?)", csv.reader(file))


def run(quick: bool) -> None:
    if not STATUS.exists():
        raise Unavailable("peak memory is read from /proc")
    rows = 50_000 if quick else 500_000
    with (
        TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes,
    ):

        def shown(work: str, path: Path, total: float) -> Measured:
            found = processes.submit(measure, path, total).result()
            print(
                f"{work} ({path.stat().st_size / 1e6:.0f} MB): {duration(found.seconds)}, of which "
                f"writing {duration(found.writing_seconds)}; peak {found.megabytes:.0f} MB"
            )
            return found

        file, larger = Path(folder, "small.csv"), Path(folder, "large.csv")
        total, larger_total = write_forecast(file, rows), write_forecast(larger, 10 * rows)

        peers: dict[Path, list[float]] = {}

        def small_runs(path: Path = file, total: float = total) -> Iterator[Measured]:
            """The peer runs after each, so that both meet the same state of the machine."""
            for _ in range(1 if quick else 3):
                Path(f"{path}.db").unlink(missing_ok=True)
                yield shown(f"{rows:,} rows", path, total)
                peers.setdefault(path, []).append(seconds(lambda: bare_load(path)))

        # Short runs vary with the machine's load, so several stand on both sides of the long one.
        runs = list(small_runs())
        large = shown(f"{10 * rows:,} rows", larger, larger_total)
        runs += small_runs()
        shown("The same again, replacing them", file, total)
        small = fmean(run.seconds for run in runs)
        report_growth("Ten times the rows", small, large.seconds, at_most=10)
        memory = large.megabytes / min(run.megabytes for run in runs)
        print(f"Ten times the rows: {memory:.2f} times the memory")
        report(f"{rows:,} rows", small, fmean(peers[file]), PEER, target=TARGET)
        in_order = Path(folder, "sorted.csv")
        runs = list(small_runs(in_order, write_sorted_forecast(in_order, rows)))
        ours = fmean(run.seconds for run in runs)
        report("In the table's order", ours, fmean(peers[in_order]), PEER, target=TARGET)
