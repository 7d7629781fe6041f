"""The single-item solver against HiGHS and stockpyl, and how its time grows."""

import random
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from math import isclose, pi, sin
from statistics import geometric_mean, median
from time import perf_counter, process_time
from typing import Any

import planner
from planner.lotsizing.registry import parse
from scripts.benchmarks import single_peers
from scripts.benchmarks.harness import duration, jewelry, report, report_growth, seconds

Json = dict[str, Any]
WITHIN = {"future_demand": "within_capacity"}
PEER_SECONDS = 10
ROUNDS = 5


def run(quick: bool) -> None:
    """Print every comparison. Ours is `planner.solve` on a typed problem, pricing included."""
    design = paper_design(50)
    _against_highs("Paper's design, plan only", design[:: 7 if quick else 1], 10_000, quick)
    report_growth("Paper's design, 500 periods", _ours(design), _ours(paper_design(500)), 15)
    tested = [problem | {"horizon": True} for problem in design]
    print(f"Paper's design, with horizon tests: {duration(_ours(tested))}")
    report_growth("Paper's design, quantities × 1,000", _ours(design), _ours(_larger(design)), 20)
    _unlimited()
    _jewelry(quick)


def paper_design(periods: int) -> list[Json]:
    """The 48 problems of §6.1 of Sandbothe and Thompson, with seeded draws."""
    rng, problems = random.Random(1987), []
    for setup, holding, (low, high), cyclical, capacity in product(
        (40, 160), (0.26, 0.2, 0.16), ((20, 60), (0, 80)), (False, True), ((60, 80), (50, 90))
    ):
        wave = [(low + high + (high - low) * sin(pi * t / 12)) / 2 for t in range(periods)]
        problems.append(
            {
                "demand": [round(units) if cyclical else rng.randint(low, high) for units in wave],
                "capacity": [rng.randint(*capacity) for _ in wave],
                "setup_cost": setup,
                "unit_cost": 1,
                "holding_cost": holding,
                "lost_sale_cost": 5,
                "horizon": False,
            }
        )
    return problems


def _larger(problems: Sequence[Json]) -> list[Json]:
    """Every quantity and the setup cost about 1,000 times larger, and none of them round."""
    rng = random.Random(1000)

    def grown(value: Any) -> Any:
        if isinstance(value, list):
            return [grown(entry) for entry in value]
        return int(value * 1000) + rng.randint(1, 999)

    keys = ("demand", "capacity", "opening_stock", "setup_cost")
    return [each | {key: grown(each[key]) for key in keys if key in each} for each in problems]


def _ours(problems: Sequence[Json], prepare: Callable[[Json], Any] = parse) -> float:
    """The geometric mean of each problem's median processor time.

    The problems take turns: repeating one would let the processor learn its branches.
    """
    prepared = [prepare(problem) for problem in problems]
    if any(planner.solve(problem).status != "optimal" for problem in prepared):
        raise AssertionError("A benchmark problem was not solved to optimality.")
    times: list[list[float]] = [[] for _ in prepared]
    for _ in range(ROUNDS):
        for problem, spent in zip(prepared, times, strict=True):
            # Reading the processor's clock takes a microsecond, and the wall clock counts waiting.
            started, wall = process_time(), perf_counter()
            planner.solve(problem)
            spent.append(min(perf_counter() - wall, process_time() - started))
    return geometric_mean(map(median, times))


def _highs(problems: Sequence[Json], formulation: Callable[[Json], Any]) -> tuple[float, str]:
    """HiGHS's geometric mean time, and its name in the report. Its optima must equal ours."""
    times, name = [], f"HiGHS, {formulation.__name__}"
    for problem in problems:
        spent, optimum = single_peers.run_highs(formulation(problem), PEER_SECONDS)
        times.append(spent)
        if optimum is None:
            name = f"HiGHS, {formulation.__name__}, at least"
        elif not isclose(optimum, planner.solve(problem).plan.cost, rel_tol=1e-6):
            raise AssertionError(f"HiGHS finds {optimum} for {problem}")
    return geometric_mean(times), name


def _against_highs(work: str, problems: Sequence[Json], target: float, quick: bool) -> None:
    report(work, _ours(problems), *_highs(problems, single_peers.textbook), target)
    some = problems[:: 4 if quick else 7]
    report(f"{work}, {len(some)} of them", _ours(some), *_highs(some, single_peers.tight))


def _jewelry(quick: bool) -> None:
    items = jewelry()
    some = items[:: 30 if quick else 4]
    peer = _highs(some, single_peers.textbook)
    for keys in (WITHIN, {"future_demand": "any"}):
        name, problems = f"Jewelry, {keys['future_demand']}", [item | keys for item in some]
        report(f"{name}, {len(some)} items", _ours(problems), *peer, 500)
        report_growth(f"{name}, quantities × 1,000", _ours(problems), _ours(_larger(problems)), 20)
    items = [item | WITHIN for item in items]
    variants = {
        "as given": items,
        "any demand": [item | {"future_demand": "any"} for item in items],
        "4 periods fixed": [_committed(item) for item in items],
        "no lost sales, no capacity": [
            item | {"lost_sale_cost": None, "capacity": None} for item in items
        ],
        "lead time 2, safety stock 50": [
            item | {"lead_time": 2, "safety_stock": 50} for item in items
        ],
        "minimum lot of half the capacity": [
            item | {"min_lot": item["capacity"] // 2} for item in items
        ],
        "multiple of 10": [item | {"lot_multiple": 10} for item in items],
        "multiple of 12": [item | {"lot_multiple": 12} for item in items],
        "× 1,000, multiple of 144": [item | {"lot_multiple": 144} for item in _larger(items)],
        "max_stock of one capacity": [item | {"max_stock": item["capacity"]} for item in items],
        "that max_stock, any demand": [
            item | {"max_stock": item["capacity"], "future_demand": "any"} for item in items
        ],
        "shelf life of 4 weeks": [item | {"shelf_life": 4} for item in items],
        "that shelf life, multiple of 12": [
            item | {"shelf_life": 4, "lot_multiple": 12} for item in items
        ],
        "weeks 30 and 31 shut": [
            item | {"capacity": [0 if t in (29, 30) else item["capacity"] for t in range(52)]}
            for item in items
        ],
    }
    for name, problems in variants.items():
        _count_horizons(name, problems[:: 5 if quick and name != "as given" else 1])


def _committed(item: Json) -> Json:
    production = planner.solve(item).plan.production
    return item | {"fixed": [*production[:4], *[None] * (len(production) - 4)]}


def _count_horizons(name: str, problems: Sequence[Json]) -> None:
    results = [planner.solve(problem).to_dict() for problem in problems]
    found = [result["horizon"]["forecast"] for result in results if result["horizon"]]
    typical = f", median forecast {median(found):g} weeks" if found else ""
    times = f"{duration(_ours(problems))}, {duration(_ours(problems, dict))} with parsing"
    print(f"Jewelry, {name}: {len(found)} of {len(problems)} proven{typical}; {times}", flush=True)


def _unlimited() -> None:
    rng = random.Random(1958)

    def problem(periods: int) -> Json:
        demand = [rng.randint(20, 180) for _ in range(periods)]
        return {"demand": demand, "setup_cost": 500, "holding_cost": 1}

    def hard(periods: int) -> float:
        """Unit costs rise and fall, and storage is so cheap that lots last long."""
        costs = {"unit_cost": [rng.random() / 100 for _ in range(periods)], "holding_cost": 1e-6}
        return _ours([problem(periods) | costs | {"horizon": False} for _ in range(3)])

    report_growth(
        "Unlimited, varying costs, 10,000 to 100,000 periods", hard(10**4), hard(10**5), 15
    )
    try:
        from stockpyl.wagner_whitin import wagner_whitin
    except ImportError:
        print("Unlimited, 100 periods: skipped: stockpyl is not installed")
        return
    problems = [problem(100) for _ in range(20)]
    calls = [partial(wagner_whitin, 100, 1, 500, each["demand"]) for each in problems]
    for call, each in zip(calls, problems, strict=True):
        if not isclose(call()[1], planner.solve(each).plan.cost):
            raise AssertionError(f"stockpyl finds {call()[1]} for {each}")
    peer = geometric_mean(seconds(call, 0.01) for call in calls)
    plain = [each | {"horizon": False} for each in problems]
    report("Unlimited, 100 periods, plan only", _ours(plain), peer, "stockpyl", 1000)
    report("Unlimited, 100 periods, with horizon tests", _ours(problems), peer, "stockpyl")
