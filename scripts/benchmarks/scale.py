"""Whole `planner run` processes on large plants, against a HiGHS loop and the bare driver.

Times here are wall times, so the machine should be idle.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import dataclass
from datetime import date, datetime
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.service.settings import Settings
from planner.service.workers.batches import pack, read_batch
from planner.service.workers.dispatch import plan_jobs
from planner.service.workers.executors import LocalProcesses
from planner.store.database import Database
from planner.store.inputs.groups import item_groups
from planner.store.inputs.snapshot import Snapshot
from scripts.benchmarks import scale_plant
from scripts.benchmarks.harness import duration, report, report_growth
from scripts.benchmarks.scale_plant import MONDAYS, WEEKS
from scripts.benchmarks.scale_year import year_of_cycles
from scripts.benchmarks.single_peers import run_highs, textbook

# A child's peak memory starts from its parent's, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys
code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(code)
"""


@dataclass(frozen=True)
class Run:
    """`solving` is from the cycle's start until all results are stored, workers' start included."""

    seconds: float
    solving: float
    peak_mb: float
    """Of the largest process."""


def run(quick: bool) -> None:
    items = 1000 if quick else 10_000
    with TemporaryDirectory() as folder:
        filled, copy = Path(folder, "filled.db"), Path(folder, "copy.db")
        url = f"sqlite:///{copy}"

        def afresh(*flags: str) -> Run:
            shutil.copy(filled, copy)
            return cycle(url, *flags)

        def median(*flags: str) -> Run:
            runs = [afresh(*flags) for _ in range(1 if quick else 3)]
            return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]

        scale_plant.fill(f"sqlite:///{Path(folder, 'warm.db')}", 300)
        cycle(f"sqlite:///{Path(folder, 'warm.db')}")
        scale_plant.fill(f"sqlite:///{filled}", items)
        one, two = median("--workers", "1"), median("--workers", "2")
        highs = items * highs_seconds(url, items, 10 if quick else 40)
        work = f"{items:,} items"
        # The targets are for the full size. At the quick one, starting Python takes most of a run.
        speed, spread = (None, None) if quick else (300, 1.6)
        report(f"{work}, SQLite, 2 workers", two.seconds, highs, "HiGHS loop", speed)
        report(f"{work}, SQLite, 1 worker", one.seconds, highs, "HiGHS loop")
        report(f"{work}, solving alone, 2 workers", *solving_alone(filled), "1 worker", spread)
        report(f"{work}, solving stage, 2 workers", two.solving, one.solving, "1 worker", spread)
        added = (copy.stat().st_size - filled.stat().st_size) / items
        print(
            f"{work}: inputs {filled.stat().st_size / items:,.0f}, a cycle {added:,.0f} B an item"
        )
        _against_floor(url, two)
        _later_cycles(url)
        _on_postgres(items, highs, speed)
        if not quick:
            year_of_cycles(Path(folder, "year.db"))
            _grown(Path(folder, "large.db"), 10 * items, two)


def cycle(url: str, *flags: str, as_of: str = MONDAYS[0]) -> Run:
    words = ["run", "--database-url", url, "--as-of", as_of, "--log-format", "json", *flags]
    clean = {key: text for key, text in os.environ.items() if not key.startswith("PLANNER_")}
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURE, sys.executable, "-m", "planner", *words],
        env=clean | {"PLANNER_CONFIG": os.devnull},
        capture_output=True,
        text=True,
    )
    seconds = time.perf_counter() - started
    if done.returncode:
        raise RuntimeError(f"planner run ended with {done.returncode}: {done.stderr}")
    records = map(json.loads, done.stderr.splitlines())
    at = {record["event"]: datetime.fromisoformat(record["time"]) for record in records}
    solving = (at["cycle.publishing"] - at["cycle.started"]).total_seconds()
    return Run(
        seconds, solving, int(done.stdout) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    )


def highs_seconds(url: str, items: int, sample: int) -> float:
    """HiGHS's mean solve time over a sample. Its optima must equal the stored costs.

    A plan that also provides for demand after the window solves another problem, and is left out.
    """
    query = "SELECT item, cost FROM plans WHERE NOT instr(problem, 'continuation')"
    with Database(url) as database, database.read() as connection:
        costs = dict(connection.exec_driver_sql(query).all())
    total = 0.0
    for number in range(0, items, items // sample):
        problem = scale_plant.problem(number)
        seconds, optimum = run_highs(textbook(problem | {"demand": problem["demand"][:WEEKS]}))
        cost = costs.get(scale_plant.name(number))
        if optimum is None or (cost is not None and not isclose(optimum, cost, rel_tol=1e-6)):
            raise AssertionError(f"Item {number}: HiGHS finds {optimum}, and the cycle {cost}.")
        total += seconds
    return total / sample


def solving_alone(file: Path) -> tuple[float, float]:
    """Seconds for two worker processes and for one, when they are warm and the items are read."""
    rules = Settings.model_construct().rules(date.fromisoformat(MONDAYS[0]))
    with Database(f"sqlite:///{file}") as database, database.read() as connection:
        snapshot = Snapshot(connection, rules)
        names = item_groups(connection)
        batches = [read_batch(snapshot, 1, some, alerts={}) for some in pack(names)]

    def seconds(workers: int) -> float:
        with closing(LocalProcesses(workers, 2048)) as executor:
            list(plan_jobs(executor, batches[:2]))
            started = time.perf_counter()
            planned = sum(each.items for each in plan_jobs(executor, batches) if each)
            if planned != len(names):
                raise AssertionError(f"{planned} of {len(names)} items were planned.")
            return time.perf_counter() - started

    return seconds(2), seconds(1)


def _against_floor(url: str, ours: Run) -> None:
    floor = scale_plant.floor_seconds(url)
    print(f"  the bare driver: {duration(floor)}; ours is {ours.seconds / floor:.1f} times that")


def _later_cycles(url: str) -> None:
    again, later = cycle(url, "--workers", "2"), cycle(url, "--workers", "2", as_of=MONDAYS[1])
    print(f"  unchanged: {duration(again.seconds)}; the next week: {duration(later.seconds)}")


def _on_postgres(items: int, highs: float, target: float | None) -> None:
    if not (server := os.environ.get("PLANNER_TEST_POSTGRES_URL")):
        print("PostgreSQL is skipped: PLANNER_TEST_POSTGRES_URL is not set")
        return
    with scale_plant.scratch_database(server) as url:
        scale_plant.fill(url, items)
        ours = cycle(url, "--workers", "2")
        report(f"{items:,} items, PostgreSQL, 2 workers", ours.seconds, highs, "HiGHS loop", target)
        _against_floor(url, ours)
        _later_cycles(url)


def _grown(file: Path, items: int, base: Run) -> None:
    copy = file.with_suffix(".copy")
    scale_plant.fill(f"sqlite:///{file}", items)
    shutil.copy(file, copy)
    two = cycle(f"sqlite:///{file}", "--workers", "2")
    report_growth(f"{items:,} items against a tenth", base.seconds, two.seconds, 12)
    verdict = "met" if two.peak_mb < 1000 else "MISSED"
    peaks = f"{base.peak_mb:.0f} MB to {two.peak_mb:.0f} MB"
    print(f"  the largest process: {peaks} (target under 1,000: {verdict})")
    one = cycle(f"sqlite:///{copy}", "--workers", "1")
    report(f"{items:,} items, solving stage, 2 workers", two.solving, one.solving, "1 worker", 1.6)
