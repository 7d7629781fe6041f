"""The pages of a large plant, at rest and during a cycle, against those of a small plant at rest.

Each plant has a real `planner serve`. Times are wall time over HTTP, so run it on an idle machine.
"""

import json
import re
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from html import unescape
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlencode

from scripts.benchmarks.harness import report_growth
from scripts.benchmarks.pages_plant import (
    ITEM,
    RESOURCE,
    WITH_ALTERNATIVES,
    build,
    item_name,
    week,
)

PAGES = (
    "/",
    "/overview",
    "/alerts",
    "/alerts?only=needs_you",
    "/snoozes",
    "/items",
    "/items?search=part+7",
    "/items?sort=-cost",
    "/items?sort=-amount&only=alerts",
    "/all-items",
    "/all-items?search=part+7",
    "/overrides",
    "/new-item",
    f"/item?item={ITEM}",
    f"/inputs?item={ITEM}",
    f"/what-if?item={ITEM}",
    f"/alternatives?item={WITH_ALTERNATIVES}",
    "/resources",
    "/all-resources",
    f"/resource?resource={RESOURCE}",
    f"/resource-inputs?resource={RESOURCE}",
    "/changes",
    "/orders",
    "/proposals",
    "/receive?order_id=1&order_id=2",
    "/customer-orders",
    "/log",
    "/cycles",
    "/data",
    "/costs?price=10&yearly_rate=25",
)
SMALL = 100
TARGET = 3
ROUNDS = 21
Times = dict[str, list[float]]


@dataclass(frozen=True, slots=True)
class Request:
    address: str
    body: str | None = None
    content_type: str = "application/json"


class Client:
    def __init__(self, port: int) -> None:
        self._port = port
        self.pages = {address: Request(address) for address in PAGES}
        self.pages |= {
            "An item's what-if, solved": self._what_if(f"item={ITEM}", "setup_cost", 500),
            "A resource's what-if, solved": self._what_if(f"resource={RESOURCE}", "capacity", 330),
            "Why this order": self._why(),
            "An upload's preview": self._preview(),
        }

    def ask(self, request: Request) -> str:
        method = "GET" if request.body is None else "POST"
        headers = {"Content-Type": request.content_type}
        with closing(HTTPConnection("127.0.0.1", self._port)) as connection:
            connection.request(method, request.address, request.body, headers)
            answer = connection.getresponse()
            content = answer.read().decode()
        if answer.status >= 300:
            raise RuntimeError(f"{request.address} answered {answer.status}")
        return content

    def api(self, route: str, body: Any = None) -> Any:
        return json.loads(self.ask(Request(f"/api/v1/{route}", body and json.dumps(body))))

    def is_running(self) -> bool:
        return bool(self.api("status")["latest"]["status"] == "running")

    def time_pages(self, times: Times, counts: Callable[[], bool] | None = None) -> None:
        """Open each page once. With `counts`, a time is kept only if that still holds after it."""
        for name, request in self.pages.items():
            started = time.perf_counter()
            self.ask(request)
            spent = time.perf_counter() - started
            if counts is None or counts():
                times[name].append(spent)
            if counts:
                time.sleep(0.02)  # The cycle gets on between clicks.

    def _what_if(self, target: str, column: str, value: float) -> Request:
        address = f"/what-if?{target}"
        token = re.findall(r'name="reference" value="(.*?)"', self.ask(Request(address)))[-1]
        form = {"reference": unescape(token), "form": "compare", f"value.{column}": value}
        return Request(address, urlencode(form), "application/x-www-form-urlencoded")

    def _why(self) -> Request:
        order = self.api(f"orders?item={ITEM}")["rows"][0]
        return Request(f"/orders/{order['order_id']}/why")

    def _preview(self) -> Request:
        """Of a file that replaces one week's forecast for 50 items."""
        rows = "".join(f"{item_name(number)},{week(30)},55\n" for number in range(50))
        parts = {'"table"': "forecasts", '"file"; filename="f.csv"': f"item,date,quantity\n{rows}"}
        body = "".join(
            f"--part\r\nContent-Disposition: form-data; name={name}\r\n\r\n{content}\r\n"
            for name, content in parts.items()
        )
        upload = Request("/api/v1/uploads", f"{body}--part--", "multipart/form-data; boundary=part")
        held = json.loads(self.ask(upload))["upload"]
        return Request(f"/preview?upload={held}&table=forecasts")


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
        _report(f"{name} at rest", base, stored)
        number = 1
        while min(len(busy[page]) for page in loaded.pages) < ROUNDS:
            number += 1
            loaded.api("cycles", {"as_of": str(week(number))})
            while loaded.is_running():
                loaded.time_pages(busy, loaded.is_running)
        _report(f"{name} during a cycle", base, busy)


def _report(name: str, base: Times, grown: Times) -> None:
    for page in base:
        report_growth(f"{page}, {name}", median(base[page]), median(grown[page]), TARGET)


def run(quick: bool, workers: int | None = None) -> None:
    count = 2_000 if quick else 10_000
    with TemporaryDirectory() as folder:
        small, large = Path(folder, "small.db"), Path(folder, "large.db")
        build(small, SMALL, workers)
        build(large, count, workers)
        compare(small, large, f"{count:,} items", workers)
