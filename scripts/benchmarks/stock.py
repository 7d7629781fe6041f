"""Richter's front against HiGHS, its growth, and the problems of a cycle."""

from planner.lotsizing.registry import parse, solve
from scripts.benchmarks.budget import compare, cycle_times, seeded
from scripts.benchmarks.budget_peers import Peer
from scripts.benchmarks.harness import jewelry, report_growth, seconds


def run(quick: bool) -> None:
    """Compare whole fronts at 52 periods, then measure growth and the cycle's problems."""
    seeds, cap = (range(1), 4) if quick else (range(3), 12)
    classical = [seeded(seed) | {"model": "stock"} for seed in seeds]
    compare("Richter front", classical, lambda problem: Peer(problem, cap).front(1), 1000)
    capacitated = [problem | {"capacity": 250} for problem in classical]
    compare("front with capacity", capacitated, lambda problem: Peer(problem, cap).front(1), 1)
    small, large = (parse(seeded(1, periods) | {"model": "stock"}) for periods in (416, 832))
    times = seconds(lambda: solve(small), 0.3), seconds(lambda: solve(large), 0.3)
    report_growth("Richter front, 416 to 832 periods (T² is 4)", *times, at_most=5)
    rolling = {"model": "stock", "max_plans": 20, "time_limit": 10, "soft_limit": True}
    items = [item | rolling for item in jewelry()[: 4 if quick else 30]]
    limited = [item | {"limit": sum(item["demand"]) // 2} for item in items]
    cycle_times("20 alternatives, stock limited to half the demand", limited)
