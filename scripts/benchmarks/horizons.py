"""How soon the theorems and the zero-regret test prove a horizon, and what stopping saves."""

import random
from collections import Counter, deque
from collections.abc import Sequence
from functools import partial
from itertools import islice, product
from statistics import median

import planner
from planner.lotsizing.registry import parse
from scripts.benchmarks.harness import duration, report, report_growth, seconds
from scripts.benchmarks.single import Json, paper_design

TESTS = {
    "Theorems 15 to 17": {"horizon_tests": "theorems"},
    "zero regret, any demand": {},
    "zero regret, within capacity": {"future_demand": "within_capacity"},
}
LONG = 400
"""The periods to which each design is extended, so that late proofs are seen too."""


def run(quick: bool) -> None:
    """Print every comparison. The counts do not depend on the machine."""
    for name, periods, design in (
        ("§6.1, varying capacity", 50, paper_design),
        ("§6.2, constant capacity", 50, constant_capacity_design),
        ("§6.2, Table 6-3", 100, long_design),
    ):
        _how_soon(f"{name}, {periods} periods", design(periods))
        if not quick:
            _how_soon(f"{name}, {LONG} periods", design(LONG))
    _stopping(10_000 if quick else 100_000)
    _stream(1_000 if quick else 10_000)


def constant_capacity_design(periods: int) -> list[Json]:
    """The 24 problems of §6.2: those of §6.1, with the largest possible demand as the capacity."""
    # Of every second problem of that design, two in turn have demand up to 60, and two up to 80.
    problems = paper_design(periods)[::2]
    return [each | {"capacity": 80 if n // 2 % 2 else 60} for n, each in enumerate(problems)]


def long_design(periods: int) -> list[Json]:
    """The 6 problems of Table 6-3, with k of 25, 50 and 100."""
    rng = random.Random(63)
    costs = {"unit_cost": 1, "lost_sale_cost": 5}
    return [
        {"demand": [rng.randint(20, 60) for _ in range(periods)], "capacity": 60}
        | {"setup_cost": setup, "holding_cost": holding, **costs}
        for setup, holding in product((40, 160), (0.16, 0.08, 0.04))
    ]


def _how_soon(design: str, problems: Sequence[Json]) -> None:
    by_theorems = []
    for name, keys in TESTS.items():
        stop = keys | {"horizon": True, "stop_at_horizon": True}
        horizons = [planner.solve(problem | stop).horizon for problem in problems]
        by_theorems = by_theorems or horizons
        found = [horizon for horizon in horizons if horizon]
        line = f"{design}, {name}: {len(found)} of {len(problems)} proven"
        if found:
            line += f", median forecast {median(each.forecast for each in found):g}"
            line += f" and decision {median(each.decision for each in found):g}"
        if horizons is by_theorems:
            line += f"; {dict(Counter(each.test for each in found))}"
        else:
            pairs = [pair for pair in zip(by_theorems, horizons, strict=True) if pair[0]]
            leads = [theirs.forecast - ours.forecast for theirs, ours in pairs]
            if leads:
                line += f"; a median of {median(leads):g} periods sooner, at least {min(leads)}"
        print(line, flush=True)


def _stopping(periods: int) -> None:
    problem = long_design(periods)[0] | {"future_demand": "within_capacity"}
    whole = partial(planner.solve, parse(problem))
    early = partial(planner.solve, parse(problem | {"stop_at_horizon": True}))
    if early().horizon != whole().horizon:
        raise AssertionError("Stopping early gives another horizon.")
    report(
        f"Stopping at the first horizon of {periods:,} periods",
        seconds(early),
        seconds(whole),
        "whole plan",
    )


def _stream(periods: int) -> None:
    def decide(count: int) -> None:
        rng = random.Random(0)
        endless = iter(lambda: rng.randint(20, 60), None)
        terms = long_design(1)[0] | {"future_demand": "within_capacity"}
        del terms["demand"]
        deque(islice(planner.solve_stream(endless, **terms), count), maxlen=0)

    short = seconds(partial(decide, periods // 10))
    long = seconds(partial(decide, periods))
    report_growth(f"A stream, from {periods // 10:,} to {periods:,} decisions", short, long, 12)
    print(f"A stream takes {duration(long / periods)} a period", flush=True)
