"""The plant model against HiGHS, on Trigeiro's instances, jewelry lines and tablet packaging.

With all of HiGHS's runs it takes about 40 minutes. `--quick` gives HiGHS only a sample.
"""

import json
import time
from copy import deepcopy
from math import inf
from statistics import fmean
from typing import Any

import psutil

import planner
from scripts.benchmarks.harness import SHARED, Unavailable
from scripts.benchmarks.plant_peers import Problem, facility_location, textbook

_PUBLISHED = ("G30", "G53", "G57", "G62", "G69", "G72")
_JEWELRY_TARGETS = (
    ("J314-1-85", 0.5, 0.001),
    ("J314-1-95", 0.5, 0.001),
    ("J314-10-85", 1, None),
    ("J314-10-95", 1, 0.025),
    ("J314-10-95", 10, 0.0175),
    ("J3000-1-95", 3, 0.001),
    ("J3000-30-95", 10, 0.004),
)


def run(quick: bool) -> None:
    """Print each target's figure beside HiGHS's."""
    trigeiro = read_cases("trigeiro")
    jewelry = read_cases("jewelry")
    warm_up(trigeiro["G30"]["problem"])
    published_optima(trigeiro)
    all_trigeiro(trigeiro, every=14 if quick else 1)
    jewelry_lines(jewelry)
    harder_jewelry(jewelry)
    jewelry_by_highs(jewelry, 10 if quick else 60)
    tablet_lines(read_cases("pharma"), 10 if quick else 60)


def read_cases(name: str) -> dict[str, Any]:
    path = SHARED / "cases" / "plant" / f"{name}.jsonl"
    if not path.exists():
        raise Unavailable(f"../shared/cases/plant/{name}.jsonl is absent")
    return {case["name"]: case for case in map(json.loads, path.read_text("utf-8").splitlines())}


def warm_up(problem: Problem) -> None:
    ours(problem, 0.1)
    ours(_with_multiples(problem), 0.1)


def ours(problem: Problem, seconds: float) -> tuple[planner.PlantResult, float]:
    """The result of a typed problem, and the time that it took."""
    typed = planner.PlantProblem(**problem, time_limit=seconds)
    started = time.perf_counter()
    return planner.solve(typed), time.perf_counter() - started


def best_of_highs(problem: Problem, seconds: float) -> float:
    """The cheaper plan of the two programs, each of which gets the whole time."""
    return min(program(problem, seconds).cost for program in (textbook, facility_location))


def published_optima(cases: dict[str, Any]) -> None:
    for seconds, target in ((1, 0.001), (10, 0.0002)):
        above = fmean(
            ours(cases[name]["problem"], seconds)[0].plan.cost / cases[name]["expect"]["cost"] - 1
            for name in _PUBLISHED
        )
        _say(f"Six G instances, {seconds} s: {above:.4%} above the optimum", above, target)


def all_trigeiro(cases: dict[str, Any], every: int) -> None:
    runs = {name: ours(case["problem"], 1) for name, case in cases.items()}
    costs = {name: result.plan.cost for name, (result, _) in runs.items() if result.plans}
    slowest = max(seconds for _, seconds in runs.values())
    print(
        f"Trigeiro, 1 s: {len(costs)} of {len(cases)} have a plan; the slowest took {slowest:.2f} s"
    )
    sample = list(costs)[::every]
    for program in (textbook, facility_location):
        theirs = {name: program(cases[name]["problem"], 10).cost for name in sample}
        ratios = [costs[name] / cost for name, cost in theirs.items() if cost < inf]
        cheaper = sum(ratio < 1 - 1e-6 for ratio in ratios)
        dearer = sum(ratio > 1 + 1e-6 for ratio in ratios)
        excess = fmean(ratios) - 1
        counts = f"{len(ratios)} of {len(sample)} compared, {cheaper} cheaper, {dearer} dearer"
        _say(f"  against {program.__name__} after 10 s: {excess:+.3%} ({counts})", excess, 0)


def jewelry_lines(cases: dict[str, Any]) -> None:
    for name, seconds, target in _JEWELRY_TARGETS:
        _report(name, cases[name]["problem"], seconds, target, cases[name]["expect"])
    print(f"Memory after those, in this process: {psutil.Process().memory_info().rss / 1e6:.0f} MB")


def harder_jewelry(cases: dict[str, Any]) -> None:
    for name in ("J314-1-95", "J314-10-95"):
        problem = cases[name]["problem"]
        _report(f"{name} in cases of 12", _with_multiples(problem), 10)
        _report(f"{name} with a shared store", _with_store(problem), 10)


def jewelry_by_highs(cases: dict[str, Any], seconds: float) -> None:
    one_line = cases["J314-1-95"]["problem"]
    first_of_ten = deepcopy(cases["J314-10-95"]["problem"])
    first_of_ten["resources"] = first_of_ten["resources"][:1]
    name = first_of_ten["resources"][0]["name"]
    first_of_ten["items"] = [
        each for each in first_of_ten["items"] if each["uses"][0]["resource"] == name
    ]
    for label, problem in (("J314-1-95", one_line), ("One line of J314-10-95", first_of_ten)):
        ratio = best_of_highs(problem, seconds) / ours(problem, 1)[0].plan.cost
        print(
            f"{label}: HiGHS's plan after {seconds} s costs {ratio:.3f} times ours after 1 s",
            flush=True,
        )


def tablet_lines(cases: dict[str, Any], seconds: float) -> None:
    for name, case in cases.items():
        result, _ = ours(case["problem"], seconds / 10)
        theirs = best_of_highs(case["problem"], seconds)
        excess = result.plan.cost / theirs - 1
        costs = f"ours {result.plan.cost:,.1f} (gap {result.gap or 0:.1%}), HiGHS {theirs:,.1f}"
        _say(
            f"{name}, {seconds / 10:g} s against {seconds} s: {costs}, {excess:+.3%}", excess, 0.001
        )


def _report(
    label: str, problem: Problem, seconds: float, target: float | None = None, expect: Any = None
) -> None:
    result, took = ours(problem, seconds)
    gap = result.gap or 0.0
    text = f"{label}, {seconds} s: cost {result.plan.cost:,.0f}, gap {gap:.3%}, took {took:.2f} s"
    if expect and "shifting_rule" in expect:
        text += f", {1 - result.plan.cost / expect['shifting_rule']:.1%} below the shifting rule"
    _say(text, gap, target)


def _say(text: str, figure: float, target: float | None) -> None:
    if target is not None:
        text += f" (target {target:.2%}: {'met' if figure <= target else 'MISSED'})"
    print(text, flush=True)


def _with_multiples(problem: Problem) -> Problem:
    return problem | {"items": [item | {"lot_multiple": 12} for item in problem["items"]]}


def _with_store(problem: Problem) -> Problem:
    """One store for all items, which holds three quarters of the most that they hold without it."""
    plan = ours(problem, 1)[0].plan
    peak = max(map(sum, zip(*(item.stock for item in plan.items), strict=True)))
    use = {"resource": "store", "holding": 1}
    return problem | {
        "resources": [*problem["resources"], {"name": "store", "capacity": round(0.75 * peak)}],
        "items": [item | {"uses": [*item["uses"], use]} for item in problem["items"]],
    }
