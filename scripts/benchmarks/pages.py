"""The pages of a large plant during a cycle, against those of a small plant at rest.

Each plant has a real `planner serve`. Times are wall time over HTTP, so run it on an idle machine.
"""

import json
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from planner.service.cycle.run import run_cycle
from planner.service.settings import Settings
from planner.store.bulk import insert_rows
from planner.store.schema.input_tables import forecasts, items, stock
from planner.store.schema.migrate import open_database
from scripts.benchmarks.harness import report_growth

PAGES = (
    "/",
    "/alerts",
    "/items",
    "/items?search=part+7",
    "/items?sort=-cost",
    "/items?sort=-amount&only=alerts",
    "/item?item=P00001",
    "/alternatives?item=P00000",
    "/changes",
    "/orders",
    "/overview",
    "/proposals",
    "/snoozes",
    "/receive?order_id=1&order_id=2",
    "/log",
    "/cycles",
)
SMALL, TARGET, ROUNDS = 100, 3, 45
FIRST = date(2027, 1, 4)
Times = dict[str, list[float]]


def week(number: int) -> date:
    return FIRST + timedelta(weeks=number)


def build(file: Path, count: int, workers: int | None) -> None:
    """Items with 52 weeks to plan, and two cycles. Every second item has no count, so an alert."""
    random, names = Random(1), [f"P{number:05}" for number in range(count)]
    settings = Settings.model_construct(database_url=f"sqlite:///{file}", workers=workers)
    columns = ("item", "description", "model", "setup_cost", "holding_cost", "lost_sale_cost")
    terms = (
        (name, f"Part {n}", "single" if n else "stock", random.randint(50, 400), 1, 30, 150)
        for n, name in enumerate(names)
    )
    demand = ((name, week(n), random.randint(10, 90)) for name in names for n in range(60))
    with open_database(settings.database_url) as database:
        with database.write() as connection:
            insert_rows(connection, items, (*columns, "capacity"), terms)
            insert_rows(connection, forecasts, ("item", "date", "quantity"), demand)
            counts = ((name, FIRST, 40) for name in names[::2])
            insert_rows(connection, stock, ("item", "date", "quantity"), counts)
        for number in range(2):
            run_cycle(database, settings, week(number))


class Client:
    def __init__(self, port: int) -> None:
        self._port = port

    def ask(self, address: str, body: Any = None) -> bytes:
        method, text = ("POST", json.dumps(body)) if body else ("GET", None)
        with closing(HTTPConnection("127.0.0.1", self._port)) as connection:
            connection.request(method, address, text, {"Content-Type": "application/json"})
            answer = connection.getresponse()
            content = answer.read()
        if answer.status >= 300:
            raise RuntimeError(f"{address} answered {answer.status}")
        return content

    def is_running(self) -> bool:
        return bool(json.loads(self.ask("/api/v1/status"))["latest"]["status"] == "running")

    def time_pages(self, times: Times, counts: Callable[[], bool] = lambda: True) -> None:
        """Open each page once. A time is kept if `counts` still holds after it."""
        for address in PAGES:
            started = time.perf_counter()
            self.ask(address)
            spent = time.perf_counter() - started
            if counts():
                times[address].append(spent)
            time.sleep(0.02)  # The cycle gets on between clicks.


@contextmanager
def serving(file: Path, workers: int | None) -> Iterator[Client]:
    flags = ["--database-url", f"sqlite:///{file}", "--port", "0", "--schedule", "0 0 29 2 *"]
    command = [sys.executable, "-m", "planner", "serve", *flags]
    command += ["--workers", str(workers)] if workers else []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=file.parent) as process:
        try:
            assert process.stderr
            line = next(line for line in process.stderr if "http://" in line)
            client = Client(int(line.rpartition(":")[2].strip("/\n")))
            client.time_pages(defaultdict(list))  # Templates and queries compile once.
            yield client
        finally:
            process.terminate()
            process.communicate()


def compare(small: Path, large: Path, name: str, workers: int | None) -> None:
    base: Times = defaultdict(list)
    stored: Times = defaultdict(list)
    busy: Times = defaultdict(list)
    with serving(small, workers) as quiet, serving(large, workers) as loaded:
        for _ in range(ROUNDS):
            quiet.time_pages(base)
            loaded.time_pages(stored)
        number = 1
        while min(len(busy[address]) for address in PAGES) < ROUNDS:
            number += 1
            loaded.ask("/api/v1/cycles", {"as_of": str(week(number))})
            while loaded.is_running():
                loaded.time_pages(busy, loaded.is_running)
    for address in PAGES:
        at_rest = median(stored[address]) / median(base[address])
        work = f"{address}, {name} ({at_rest:.2f} times with no cycle)"
        report_growth(work, median(base[address]), median(busy[address]), TARGET)


def run(quick: bool, workers: int | None = None) -> None:
    count = 2_000 if quick else 10_000
    with TemporaryDirectory() as folder:
        small, large = Path(folder, "small.db"), Path(folder, "large.db")
        build(small, SMALL, workers)
        build(large, count, workers)
        compare(small, large, f"{count:,} items", workers)
