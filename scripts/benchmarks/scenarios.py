"""The `scenarios` model against HiGHS, and on the grid of the paper's Table 3."""

import time
from itertools import pairwise, product
from random import Random
from statistics import median
from typing import Any

from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.solver import solve
from scripts.benchmarks.harness import duration, jewelry, report, seconds
from scripts.benchmarks.scenarios_peers import epsilon_constraint, minimax_regret

TWO_SCENARIO_FAMILIES = {
    "no shortages": {},
    "backlog": {"backlog_cost": 6},
    "lost sales and capacity": {"lost_sale_cost": 16, "capacity": 45},
}
WEEKS = 52


def two_scenarios(seed: int, periods: int, keys: dict[str, Any]) -> ScenariosProblem:
    """Whole costs that differ by scenario and period, so that a step of 1 misses no point."""
    random = Random(seed)

    def series(low: int, high: int) -> list[int]:
        return [random.randint(low, high) for _ in range(periods)]

    scenarios = [
        {
            "demand": series(5, 25),
            "setup_cost": series(20, 80),
            "unit_cost": series(1, 10),
            "holding_cost": series(1, 3),
        }
        for _ in range(2)
    ]
    return ScenariosProblem(scenarios=scenarios, max_plans=10_000, **keys)


def table_3(seed: int, scenarios: int, periods: int) -> ScenariosProblem:
    """§6: one total of 1 to 1,000, split at random, and unit and holding costs of 1 to 100."""
    random = Random(f"{seed} {scenarios} {periods}")
    total = random.randint(1, 1000)

    def scenario() -> dict[str, list[int]]:
        cuts = [0, *sorted(random.randint(0, total) for _ in range(periods - 1)), total]
        costs = {
            key: [random.randint(1, 100) for _ in range(periods)]
            for key in ("unit_cost", "holding_cost")
        }
        return {"demand": [end - start for start, end in pairwise(cuts)], **costs}

    return ScenariosProblem(scenarios=[scenario() for _ in range(scenarios)], max_plans=10**6)


def five_scenarios(item: dict[str, Any], kind: str, seed: int) -> ScenariosProblem:
    """A jewelry item, with its capacity and lost sales, under five forecasts."""
    keys, random = dict(item), Random(seed)
    base = keys.pop("demand")
    if kind == "levels":
        demands = [[round(units * level) for units in base] for level in (0.8, 0.9, 1, 1.1, 1.2)]
    elif kind == "noisy levels":
        levels = (0.9, 0.95, 1, 1.05, 1.1)
        demands = [[round(u * level * random.uniform(0.7, 1.3)) for u in base] for level in levels]
    else:
        extra = 4 * sum(base) // WEEKS
        weeks = (10, 14, 18, 22, 26)
        demands = [[units + extra * (t == week) for t, units in enumerate(base)] for week in weeks]
    scenarios = [{"demand": demand} for demand in demands]
    return ScenariosProblem(scenarios=scenarios, max_plans=21, **keys)


def run(quick: bool) -> None:
    """Print the three comparisons."""
    solve(two_scenarios(0, 3, TWO_SCENARIO_FAMILIES["lost sales and capacity"]))
    _complete_fronts(periods=6 if quick else 10, seeds=1 if quick else 2)
    _table_3(seeds=1 if quick else 10)
    _five_scenarios(items=1 if quick else 2, cap=4 if quick else 8)


def _complete_fronts(periods: int, seeds: int) -> None:
    for family, keys in TWO_SCENARIO_FAMILIES.items():
        ours, theirs, points = 0.0, 0.0, 0
        for seed in range(seeds):
            problem = two_scenarios(seed, periods, keys)
            result, peer = solve(problem), epsilon_constraint(problem)
            if result.status != "optimal" or [plan.costs for plan in result.plans] != peer.costs:
                raise AssertionError(f"The fronts differ for {family}, seed {seed}.")
            ours += seconds(lambda problem=problem: solve(problem))
            theirs, points = theirs + peer.seconds, points + len(peer.costs)
        work = f"2 scenarios, {periods} periods, {family}, {points} points"
        report(work, ours, theirs, "HiGHS epsilon-constraint", target=100)


def _table_3(seeds: int) -> None:
    print("Table 3 grid: scenarios, periods, front sizes, mean time with and without bounding")
    for scenarios, periods in product(range(2, 6), range(3, 6)):
        sizes, times, sampled = [], {True: 0.0, False: 0.0}, 0
        for seed in range(seeds):
            problem, fronts = table_3(seed, scenarios, periods), []
            for bounding in times:
                started = time.process_time()
                result = solve(problem, bounding=bounding)
                times[bounding] += (time.process_time() - started) / seeds
                if result.status == "optimal":
                    fronts.append([plan.costs for plan in result.plans])
            if len(fronts) == 2 and fronts[0] != fronts[1]:
                raise AssertionError(f"Bounding changed a front: {scenarios} by {periods}, {seed}.")
            sizes += map(len, fronts[:1])
            sampled += 2 - len(fronts)
        print(
            f"  {scenarios} by {periods}: median {median(sizes):,g}, largest {max(sizes):,}, "
            f"{duration(times[True])} with, {duration(times[False])} without"
            + f", {sampled} solves gave only a sample"
            * bool(sampled),
            flush=True,
        )


def _five_scenarios(items: int, cap: float) -> None:
    for kind in ("levels", "noisy levels", "promotion week"):
        for seed, item in enumerate(jewelry(WEEKS)[:items]):
            problem = five_scenarios(item, kind, seed)
            started = time.process_time()
            result = solve(problem)
            ours, regret, gap = time.process_time() - started, max(result.plan.regrets), result.gap
            outcome, theirs = minimax_regret(problem, result.best_costs, cap)
            if (
                outcome.objective < regret * (1 - (gap or 0)) - 1e-4
                or outcome.bound > regret + 1e-4
            ):
                raise AssertionError(f"The bounds contradict each other for {kind}, item {seed}.")
            peer = "HiGHS" if outcome.status == "optimal" else "HiGHS at least"
            work = f"5 scenarios, {WEEKS} weeks, {kind}, item {seed + 1}, {len(result.plans)} plans"
            report(work, ours, theirs, peer, target=1)
            print(
                f"  regret: ours {regret:,.1f} (gap {gap or 0:.2%}, epsilon {result.epsilon:.2%}), "
                f"HiGHS {outcome.objective:,.1f} (gap {1 - outcome.bound / outcome.objective:.2%})"
            )
