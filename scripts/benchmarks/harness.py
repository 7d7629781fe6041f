"""Timing and reporting for the benchmarks. Each suite is a module with `run(quick)`."""

import csv
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

SHARED = Path(__file__).resolve().parents[3] / "shared"


class Unavailable(Exception):
    """A suite needs data or a peer that this machine lacks."""


def seconds(work: Callable[[], object], at_least: float = 0.05) -> float:
    """Processor seconds for one call of `work`: the mean of as many as fill `at_least`.

    Warm the work up first if its first call compiles or imports something.
    """
    calls, batch, started = 0, 1, time.process_time()
    while True:
        for _ in range(batch):
            work()
        calls += batch
        spent = time.process_time() - started
        if spent >= at_least:
            return spent / calls
        batch *= 2


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}" if seconds < 1000 else f"{seconds:.0f} s"
    return f"{seconds * 1e6:.3g} µs"


def report(
    work: str, ours: float, peer: float, peer_name: str, target: float | None = None
) -> None:
    """Print one comparison: both times, the peer's over ours, and whether that meets `target`."""
    ratio = peer / ours
    verdict = "" if target is None else f" (target {target:,g}: {_verdict(ratio >= target)})"
    times = f"ours {duration(ours)}, {peer_name} {duration(peer)}"
    print(f"{work}: {times}, ratio {ratio:,.{0 if ratio >= 100 else 2}f}{verdict}", flush=True)


def report_growth(work: str, base: float, grown: float, at_most: float) -> None:
    """Print how much longer a larger problem takes, and whether that is within `at_most`."""
    times = f"{duration(base)} to {duration(grown)}, {grown / base:.2f} times as long"
    verdict = _verdict(grown / base <= at_most)
    print(f"{work}: {times} (target at most {at_most:g}: {verdict})", flush=True)


def _verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def jewelry(weeks: int = 52) -> list[dict[str, Any]]:
    """The jewelry items as problems over their first weeks."""
    folder = SHARED / "data" / "jewelry"
    if not folder.exists():
        raise Unavailable("../shared/data/jewelry is absent")

    def rows(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines()))

    demand = defaultdict(list)
    for row in rows("forecasts.csv"):
        demand[row["item"]].append(int(row["quantity"]))
    stock = {row["item"]: int(row["quantity"]) for row in rows("stock.csv")}
    return [
        {key: float(value) for key, value in row.items() if key != "item"}
        | {"demand": demand[row["item"]][:weeks], "opening_stock": stock[row["item"]]}
        for row in rows("items.csv")
    ]
