"""The plant model against HiGHS, on Trigeiro's instances, jewelry lines and tablet packaging.

With all of HiGHS's runs it takes about 25 minutes. `--quick` gives HiGHS a sample and less time.
Each measurement has a name, which begins its line, and `--cases` picks some by patterns:

    scripts/benchmark plant --cases 'optima/*' 'trigeiro/G1?' 'pharma/MODEL003'
"""

import gc
import json
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from math import inf
from statistics import fmean
from typing import Any

import psutil

import planner
from scripts.benchmarks.harness import SHARED, Unavailable
from scripts.benchmarks.plant_peers import Problem, facility_location, textbook

Cases = dict[str, Any]

_PUBLISHED = ("G30", "G53", "G57", "G62", "G69", "G72")
_TEXTBOOK_SAMPLE = 8
"""The weaker program gets every eighth of Trigeiro's instances."""
_QUICK_SAMPLE = 16
_JEWELRY_TARGETS = (
    ("J314-1-85", 0.5, 0.001),
    ("J314-1-95", 0.1, None),
    ("J314-1-95", 0.2, None),
    ("J314-1-95", 0.5, 0.001),
    ("J314-10-85", 1, None),
    ("J314-10-95", 0.2, None),
    ("J314-10-95", 1, 0.025),
    ("J314-10-95", 10, 0.0175),
    ("J3000-1-95", 3, 0.001),
    ("J3000-30-95", 10, 0.004),
)
_SAME_COST = 1e-6


@dataclass(frozen=True)
class Choice:
    """The measurements to make."""

    quick: bool
    patterns: Sequence[str]

    def wants(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.patterns)

    @property
    def highs_seconds(self) -> int:
        """For the jewelry and tablet lines."""
        return 10 if self.quick else 60


def run(quick: bool, patterns: Sequence[str] = ("*",)) -> None:
    """Print each target's figure beside HiGHS's."""
    choice = Choice(quick, patterns)
    trigeiro = read_cases("trigeiro")
    jewelry = read_cases("jewelry")
    warm_up(trigeiro["G30"]["problem"])
    gc.freeze()  # Sweeping the other cases' data is no part of a case's time.
    published_optima(trigeiro, choice)
    all_trigeiro(trigeiro, choice)
    jewelry_lines(jewelry, choice)
    harder_jewelry(jewelry, choice)
    jewelry_by_highs(jewelry, choice)
    tablet_lines(read_cases("pharma"), choice)


def read_cases(name: str) -> Cases:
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


def published_optima(cases: Cases, choice: Choice) -> None:
    for seconds, target in ((1, 0.001), (10, 0.0002)):
        if not choice.wants(f"optima/{seconds}s"):
            continue
        above = {}
        slowest = 0.0
        for name in _PUBLISHED:
            result, took = ours(cases[name]["problem"], seconds)
            above[name] = _cost(result) / cases[name]["expect"]["cost"] - 1
            slowest = max(slowest, took)
        each = ", ".join(f"{name} {excess:.3%}" for name, excess in above.items())
        mean = fmean(above.values())
        text = f"optima/{seconds}s: {each}; at most {slowest:.2f} s; on average {mean:.4%} above"
        _say(text, mean, target)


def all_trigeiro(cases: Cases, choice: Choice) -> None:
    """Ours after 1 s against each program after 10 s."""
    costs = []
    ratios: dict[str, list[float]] = {}
    for number, (name, case) in enumerate(cases.items()):
        if not choice.wants(f"trigeiro/{name}"):
            continue
        result, took = ours(case["problem"], 1)
        costs.append(_cost(result))
        text = f"trigeiro/{name}: ours {costs[-1]:.1f} in {took:.2f} s, bound {result.bound}"
        for program, every in ((facility_location, 1), (textbook, _TEXTBOOK_SAMPLE)):
            if number % (_QUICK_SAMPLE if choice.quick else every) == 0:
                theirs = program(case["problem"], 10)
                text += f"; {program.__name__} {theirs.cost:.1f}, bound {theirs.bound:.1f}"
                if theirs.cost < inf:
                    ratios.setdefault(program.__name__, []).append(costs[-1] / theirs.cost)
        print(text, flush=True)
    if costs:
        print(f"Trigeiro: {sum(cost < inf for cost in costs)} of {len(costs)} have a plan at 1 s")
    for program_name, compared in ratios.items():
        cheaper = sum(ratio < 1 - _SAME_COST for ratio in compared)
        dearer = sum(ratio > 1 + _SAME_COST for ratio in compared)
        excess = fmean(compared) - 1
        counts = f"{cheaper} cheaper and {dearer} dearer of the {len(compared)} with its plan"
        worst = f"at worst {max(compared) - 1:+.2%}"
        _say(f"  against {program_name}: {excess:+.3%}, {worst}, {counts}", excess, 0)


def jewelry_lines(cases: Cases, choice: Choice) -> None:
    for name, seconds, target in _JEWELRY_TARGETS:
        label = f"jewelry/{name}/{seconds}s"
        if choice.wants(label):
            _report(label, cases[name]["problem"], seconds, target, cases[name]["expect"])


def harder_jewelry(cases: Cases, choice: Choice) -> None:
    for name in ("J314-1-95", "J314-10-95"):
        for kind, harder in (("multiples", _with_multiples), ("store", _with_store)):
            if choice.wants(f"{kind}/{name}"):
                _report(f"{kind}/{name}", harder(cases[name]["problem"]), 10)


def jewelry_by_highs(cases: Cases, choice: Choice) -> None:
    ten_lines = cases["J314-10-95"]["problem"]
    line = ten_lines["resources"][0]
    on_line = [each for each in ten_lines["items"] if each["uses"][0]["resource"] == line["name"]]
    problems = {
        "highs/J314-1-95": cases["J314-1-95"]["problem"],
        "highs/one-line-of-ten": ten_lines | {"resources": [line], "items": on_line},
    }
    for label, problem in problems.items():
        if choice.wants(label):
            _against_highs(label, problem, 1, choice.highs_seconds)


def tablet_lines(cases: Cases, choice: Choice) -> None:
    for name, case in cases.items():
        label = name.replace("-", "/")
        if choice.wants(label):
            seconds = choice.highs_seconds
            _against_highs(label, case["problem"], seconds / 10, seconds, target=0.001)


def _against_highs(
    label: str, problem: Problem, seconds: float, highs_seconds: float, target: float | None = None
) -> None:
    """Each program gets the whole time, and the cheaper of their plans counts."""
    result, took = ours(problem, seconds)
    text = f"{label}: ours {_cost(result):,.1f} in {took:.2f} s, gap {result.gap or 0:.2%}"
    cheapest = inf
    for program in (textbook, facility_location):
        theirs = program(problem, highs_seconds)
        cheapest = min(cheapest, theirs.cost)
        text += f"; {program.__name__} {theirs.cost:,.1f}, bound {theirs.bound:,.1f}"
    if cheapest == inf:
        print(f"{text}; HiGHS has no plan after {highs_seconds} s", flush=True)
        return
    excess = _cost(result) / cheapest - 1
    _say(f"{text}; {excess:+.3%} against HiGHS after {highs_seconds} s", excess, target)


def _report(
    label: str, problem: Problem, seconds: float, target: float | None = None, expect: Any = None
) -> None:
    result, took = ours(problem, seconds)
    gap = result.gap or 0.0
    memory = psutil.Process().memory_info().rss / 1e6
    text = f"{label}: cost {result.plan.cost:,.0f}, gap {gap:.3%}, {took:.2f} s, {memory:.0f} MB"
    if expect and "shifting_rule" in expect:
        text += f", {1 - result.plan.cost / expect['shifting_rule']:.1%} below the shifting rule"
    _say(text, gap, target)


def _cost(result: planner.PlantResult) -> float:
    return result.plan.cost if result.plans else inf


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
