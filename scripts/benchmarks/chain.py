"""The chain model against HiGHS on the textbook program, its growth, and the rolling case."""

from math import log2
from random import Random
from statistics import median
from typing import Any

from planner.lotsizing.chain.network import build_chain
from planner.lotsizing.chain.paper.classes import as_paper_chain
from planner.lotsizing.chain.paper.concave import plan_concave
from planner.lotsizing.chain.paper.running_totals import running_totals
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.registry import parse, solve
from scripts.benchmarks import chain_rolling
from scripts.benchmarks.chain_peers import textbook
from scripts.benchmarks.chain_problems import paper_chain, rolling_chain
from scripts.benchmarks.harness import duration, jewelry, report, seconds

TARGETS = {"linear": 100, "unlimited": 100, "fixed charge": 10, "speculative": 1}
_LEAST_PEER_SECONDS = 2.0
GROWTH = [
    # Class, levels, the shorter horizon, and the exponent of T in the paper's bound.
    ("linear", 3, 52, 5),
    ("unlimited", 3, 52, 4),
    ("fixed charge", 2, 26, 6),
    ("fixed charge", 3, 26, 7),
    ("speculative", 2, 20, 7),
    ("speculative", 3, 12, 9),
]


def run(quick: bool) -> None:
    """Print every comparison."""
    for kind, target in TARGETS.items():
        solve(paper_chain(kind, 12, 2, 1))
        for periods in (12,) if quick else (12, 24, 52):
            for levels in (2, 3, 5):
                seeds = (1,) if quick or (kind, periods) == ("speculative", 52) else (0, 1)
                problems = [paper_chain(kind, periods, levels, seed) for seed in seeds]
                compare(f"{kind}, {periods} periods, {levels} levels", problems, target)
    growth(quick)
    items = jewelry()[: 4 if quick else 40]
    problems = [rolling_chain(item, seed) for seed, item in enumerate(items)]
    solve(problems[0])
    times = [seconds(lambda problem=problem: solve(problem), 0) for problem in problems]
    spread = f"median {duration(median(times))}, longest {duration(max(times))}"
    print(f"rolling, {len(times)} jewelry items: {spread}")
    compare("rolling, 52 periods, 3 levels", problems[:2], 1)
    hard_cases()
    chain_rolling.run(quick)


def hard_cases() -> None:
    """Lot multiples with thousands and with millions of sizes, against the time limit."""
    random = Random(1)
    cases = {
        "a year of 500 a week": ([470, 530, 610, 390] * 13, 0.1, 3),
        "365 days in millions": ([random.randint(500_000, 2_000_000) for _ in range(365)], 1e-4, 2),
    }
    for name, (demand, holding, limit) in cases.items():
        plant = {"setup_cost": 500, "holding_cost": holding}
        shop = {"setup_cost": 250, "holding_cost": 2 * holding}
        keys = {"demand": demand, "levels": [plant, shop], "lot_multiple": 12, "time_limit": limit}
        result = solve({"model": "chain", **keys})
        print(
            f"{name}, in cases of 12: {duration(result.seconds)} of {limit} s, "
            f"gap {result.gap or 0:.1g} ({result.method})"
        )


def compare(work: str, problems: list[dict[str, Any]], target: float) -> None:
    """Mean times. The peer is stopped once it has clearly taken long enough to meet the target."""
    ours = peer = 0.0
    stopped, methods = False, set()
    for given in problems:
        problem, results = parse(given | {"time_limit": 600}), []
        own = seconds(lambda problem=problem, results=results: results.append(solve(problem)))
        result = results[-1]
        answer = textbook(given, max(_LEAST_PEER_SECONDS, 1.5 * target * own))
        assert result.status == "optimal", work
        if answer.cost is not None:
            assert abs(answer.cost - result.plan.cost) <= 1e-6 * answer.cost, work
        ours, peer, stopped = ours + own, peer + answer.seconds, stopped or answer.cost is None
        methods.add(result.method)
    name = "HiGHS at least" if stopped else "HiGHS"
    work = f"{work} ({', '.join(sorted(methods))})"
    report(work, ours / len(problems), peer / len(problems), name, target)


def growth(quick: bool) -> None:
    """The exponent of T between one horizon and twice that."""
    for kind, levels, periods, exponent in GROWTH:
        short = periods // 2 if quick else periods
        times = [_recursion_time(kind, horizon, levels) for horizon in (short, 2 * short)]
        print(
            f"growth, {kind}, {levels} levels, {short} to {2 * short} periods: "
            f"{duration(times[0])} to {duration(times[1])}, T^{log2(times[1] / times[0]):.1f} "
            f"(the paper's bound: T^{exponent})"
        )


def _recursion_time(kind: str, periods: int, levels: int) -> float:
    problem = ChainProblem(**paper_chain(kind, periods, levels, 1))
    if kind != "speculative":
        return seconds(lambda: solve(problem))
    chain = as_paper_chain(build_chain(problem))
    return seconds(lambda: plan_concave(chain, running_totals(chain).ceilings, Deadline()))
