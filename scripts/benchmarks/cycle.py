"""A first and a repeated cycle of 30,000 items on two workers, against the bare driver.

The targets are for wall time on two idle cores. Processor times are given beside them. It needs
Linux, to tell the cycle's own time from its workers'.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

from scripts.benchmarks import scale_plant
from scripts.benchmarks.harness import duration, report_growth


class Times(NamedTuple):
    """Seconds. `processor` is that of the cycle's `own` process and its workers, not a server's."""

    wall: float
    processor: float
    own: float


def run(quick: bool) -> None:
    items = 5000 if quick else 30_000
    with TemporaryDirectory() as folder:
        warm = f"sqlite:///{Path(folder, 'warm.db')}"
        scale_plant.fill(warm, 300)
        _cycle(warm)
        _compare(f"sqlite:///{Path(folder, 'plant.db')}", f"{items:,} items, SQLite", items)
    if not (server := os.environ.get("PLANNER_TEST_POSTGRES_URL")):
        print("PostgreSQL is skipped: PLANNER_TEST_POSTGRES_URL is not set")
        return
    with scale_plant.scratch_database(server) as url:
        _compare(url, f"{items:,} items, PostgreSQL", items)


def _compare(url: str, work: str, items: int) -> None:
    scale_plant.fill(url, items)
    floor_before = scale_plant.floor_seconds(url)
    first = _cycle(url)
    second = _cycle(url)
    floor = (floor_before + scale_plant.floor_seconds(url)) / 2
    report_growth(f"{work}, the bare driver to a cycle", floor, first.wall, 3.5)
    report_growth(f"{work}, the first cycle to a second", first.wall, second.wall, 0.35)
    print(
        f"  processor time: {duration(first.processor)}, of which {first.own / first.processor:.1%}"
        f" in the cycle's own process; the second {duration(second.processor)}, "
        f"{second.processor / first.processor:.2f} times as much"
    )


def _cycle(url: str) -> Times:
    words = ["run", "--database-url", url, "--as-of", scale_plant.MONDAYS[0], "--workers", "2"]
    clean = {key: text for key, text in os.environ.items() if not key.startswith("PLANNER_")}
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "planner", *words],
        env=clean | {"PLANNER_CONFIG": os.devnull},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)  # Its times can still be read.
        wall = time.perf_counter() - started
        used = psutil.Process(process.pid).cpu_times()
    if process.returncode:
        raise RuntimeError(f"planner run ended with {process.returncode}.")
    own = used.user + used.system
    return Times(wall, own + used.children_user + used.children_system, own)
