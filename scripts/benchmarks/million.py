"""A million items on PostgreSQL and a local Dask cluster, while people write and browse.

It takes about 25 minutes of processor time and 8 GB of disk, so it runs only when it is named.
The server must be on this machine, for its processor time to be seen. The quick size is 30,000.
"""

import json
import os
import socket
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime
from itertools import count
from random import Random
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Event
from typing import Any
from urllib.request import ProxyHandler, build_opener

import psutil

from planner.service.cycle.housekeeping import tidy_up
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.orders.change_log import log_change
from scripts.benchmarks import scale_plant
from scripts.benchmarks.harness import Unavailable, duration
from scripts.benchmarks.scale_plant import MONDAYS, copy_name
from scripts.benchmarks.usage import Usage, every

MACHINES = 2
PAGES = (
    *("/", "/alerts", "/orders", "/log", "/items", f"/item?item={copy_name(1)}"),
    *("/items?sort=-cost", "/items?search=J0000777"),
)
CYCLE = "the cycle's own process"
WORKERS = "worker processes"
DASK = "Dask's scheduler and workers"
SESSIONS = {"cycle": "the server, for the cycle", "worker": "the server, for the workers"}
"""Roles by the `application_name` of a session."""
_PLANNER = (sys.executable, "-m", "planner")


def run(quick: bool) -> None:
    if not (server := os.environ.get("PLANNER_TEST_POSTGRES_URL")):
        raise Unavailable("PLANNER_TEST_POSTGRES_URL is not set")
    items = 30_000 if quick else 1_000_000
    with ExitStack() as stack:
        url = stack.enter_context(scale_plant.scratch_database(server))
        scale_plant.fill_with_copies(url, items)
        plant = LargePlant(stack, stack.enter_context(Database(url)), items)
        size = plant.gigabytes()
        print(f"{items:,} items: the inputs take {size:.2f} GB", flush=True)
        for name in ("The first cycle", "A second, with nothing changed"):
            print(f"{name} (load average {os.getloadavg()[0]:.1f}):", flush=True)
            with plant.another_writer(), plant.someone_browsing():
                plant.cycle()
            grown = plant.gigabytes()
            print(f"  it added {grown - size:.2f} GB", flush=True)
            size = grown
        print("At rest:")
        plant.browse_at_rest()
        print("Pruning all of the first cycle:")
        plant.prune()


class LargePlant:
    """A filled database, with a Dask cluster and `planner serve` that last as long as `stack`."""

    def __init__(self, stack: ExitStack, database: Database, items: int) -> None:
        self._stack = stack
        self._database = database
        self._items = items
        self._folder = stack.enter_context(TemporaryDirectory())
        port = _free_port()
        self._scheduler = f"tcp://127.0.0.1:{port}"
        self._dask = [self._start_dask("dask_scheduler", "--port", str(port))]
        for _ in range(MACHINES):
            one_thread = (self._scheduler, "--no-nanny", "--nthreads", "1")
            self._dask.append(self._start_dask("dask_worker", *one_thread))
        self._port = _free_port()
        serve = ("serve", "--port", str(self._port), "--schedule", "0 0 29 2 *")
        self._pages = self._start(*_PLANNER, *serve, database_url=self._url("pages"))
        for _ in range(600):
            with suppress(OSError):
                self._open("/healthz")
                break
            time.sleep(0.2)

    def cycle(self) -> None:
        """Run `planner run`, and print where its time and memory went."""
        words = ("run", "--as-of", MONDAYS[0], "--dask-address", self._scheduler)
        settings = {"database_url": self._url("cycle"), "worker_database_url": self._url("worker")}
        ours: dict[int, str] = {}
        usage = Usage(lambda: ours | self._roles())
        with TemporaryFile() as log, every(0.5, usage.sample):
            started = time.perf_counter()
            process = self._start(*_PLANNER, *words, log=log, workers_connect="always", **settings)
            ours[process.pid] = CYCLE
            os.waitid(
                os.P_PID, process.pid, os.WEXITED | os.WNOWAIT
            )  # Its times can still be read.
            seconds = time.perf_counter() - started
            usage.sample()
            log.seek(0)
            lines = log.read().decode().splitlines()
        if process.wait():
            raise RuntimeError(f"planner run ended with {process.returncode}: {lines[-5:]}")
        self._print_stages(seconds, [json.loads(line) for line in lines])
        _print_usage(usage)

    @contextmanager
    def another_writer(self) -> Iterator[None]:
        """Take the writers' lock five times a second. Every 25th time, log a change to an item."""
        waits: list[float] = []
        turns = count(1)
        random = Random(1)

        def write() -> None:
            started = time.perf_counter()
            with self._database.write_alone() as connection:
                waits.append(time.perf_counter() - started)
                if next(turns) % 25 == 0:
                    item = copy_name(random.randrange(self._items))
                    log_change(connection, "benchmark", "hold", item=item, note="to plan it again")

        with every(0.2, write):
            yield
        print(f"  another writer waited at most {duration(max(waits))}, in {len(waits):,} tries")

    @contextmanager
    def someone_browsing(self) -> Iterator[None]:
        """Before the first cycle there is nothing to see."""
        times: dict[str, list[float]] = defaultdict(list)
        if self._sql("SELECT current_cycle_id FROM plant")[0][0] is None:
            yield
            return
        with every(10, lambda: self._browse(times)):
            yield
        _print_pages(times)

    def browse_at_rest(self) -> None:
        times: dict[str, list[float]] = defaultdict(list)
        for _ in range(5):
            self._browse(times)
        _print_pages(times)

    def prune(self) -> None:
        """The second cycle is made to show no plan, as if it had replaced them all."""
        self._sql("UPDATE cycle_items SET plan_cycle_id = NULL WHERE cycle_id = 2")
        self._sql("UPDATE cycles SET finished_at = '2001-01-01' WHERE cycle_id = 1")
        with self.another_writer():
            started = time.perf_counter()
            as_of = date.fromisoformat(MONDAYS[0])
            tidy_up(self._database, Settings.model_construct(), as_of, Event())
            print(f"  {duration(time.perf_counter() - started)}")
        if self._sql("SELECT 1 FROM plans WHERE cycle_id = 1 LIMIT 1"):
            raise AssertionError("Some plans were not pruned.")

    def gigabytes(self) -> float:
        return float(self._sql("SELECT pg_database_size(current_database())")[0][0]) / 1e9

    def _print_stages(self, seconds: float, records: list[dict[str, Any]]) -> None:
        at = {record["event"]: datetime.fromisoformat(record["time"]) for record in records}
        planning = (at["cycle.publishing"] - at["cycle.started"]).total_seconds()
        publishing = (at["cycle.finished"] - at["cycle.publishing"]).total_seconds()
        stages = f"planning {duration(planning)}, publishing {duration(publishing)}"
        newest = "SELECT items, items_failed, items_unchanged, orders_committed FROM cycles"
        items, failed, unchanged, orders = self._sql(f"{newest} ORDER BY cycle_id DESC")[0]
        print(f"  {duration(seconds)}: {stages}")
        print(f"  {items:,} items, {failed:,} failed, {unchanged:,} unchanged, {orders:,} orders")
        for record in records:
            if record["level"].lower() != "info":
                print(f"  it logged: {record['message']}")

    def _roles(self) -> dict[int, str]:
        roles = {self._pages.pid: "planner serve"}
        for process in self._dask:
            roles[process.pid] = DASK
            roles |= {child.pid: WORKERS for child in psutil.Process(process.pid).children()}
        sessions = "SELECT pid, application_name FROM pg_stat_activity"
        found = self._sql(f"{sessions} WHERE datname = current_database()")
        return roles | {pid: SESSIONS[name] for pid, name in found if name in SESSIONS}

    def _browse(self, times: dict[str, list[float]]) -> None:
        for address in PAGES:
            started = time.perf_counter()
            self._open(address)
            times[address].append(time.perf_counter() - started)

    def _open(self, address: str) -> None:
        direct = build_opener(ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self._port}{address}", timeout=300) as answer:
            answer.read()

    def _sql(self, statement: str) -> list[Any]:
        with self._database.write() as connection:
            result = connection.exec_driver_sql(statement)
            return list(result) if result.returns_rows else []

    def _url(self, application: str) -> str:
        url = self._database.url.update_query_dict({"application_name": application})
        return url.render_as_string(hide_password=False)

    def _start_dask(self, module: str, *words: str) -> "subprocess.Popen[bytes]":
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        return self._start(sys.executable, "-m", f"distributed.cli.{module}", *words, *local)

    def _start(
        self, *command: str, log: Any = subprocess.DEVNULL, **settings: str
    ) -> "subprocess.Popen[bytes]":
        variables = {
            key: text for key, text in os.environ.items() if not key.startswith("PLANNER_")
        }
        settings |= {"config": os.devnull, "log_format": "json"}
        variables |= {f"PLANNER_{key.upper()}": text for key, text in settings.items()}
        variables["DASK_TEMPORARY_DIRECTORY"] = self._folder
        process = subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL, stderr=log)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


def _print_usage(usage: Usage) -> None:
    seconds = usage.seconds()
    seconds.pop("planner serve")
    total = sum(seconds.values())
    for role, spent in seconds.items():
        share = f"{duration(spent)} of processor time, {spent / total:.1%}"
        print(f"  {role}: {share}, at most {usage.peak_mb[role]:.0f} MB a process")
    print(f"  planner serve: {usage.peak_mb['planner serve']:.0f} MB")
    # The cycle's own work partly overlaps the workers'. Adding it whole errs on the slow side.
    alone = seconds[CYCLE] + seconds[SESSIONS["cycle"]]
    projected = (f"{n} workers {duration(alone + (total - alone) / n)}" for n in (2, 20, 100))
    print(f"  projected for a core each: {', '.join(projected)}", flush=True)


def _print_pages(times: dict[str, list[float]]) -> None:
    for address, each in times.items():
        spread = f"median {duration(median(each))}, longest {duration(max(each))}"
        print(f"  {address}: {spread}, of {len(each)}", flush=True)


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as free:
        return int(free.getsockname()[1])
