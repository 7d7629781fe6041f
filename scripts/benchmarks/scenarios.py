"""The `scenarios` model against HiGHS, and on the grid of the paper's Table 3."""

import time
from itertools import pairwise, product
from random import Random
from statistics import mean, median
from typing import Any

import planner
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.result import ScenariosResult
from planner.lotsizing.scenarios.solver import solve
from scripts.benchmarks.harness import duration, jewelry, report, seconds
from scripts.benchmarks.scenarios_peers import epsilon_constraint, minimax_regret

TWO_SCENARIO_FAMILIES = {
    "no shortages": {},
    "backlog": {"backlog_cost": 6},
    "lost sales and capacity": {"lost_sale_cost": 16, "capacity": 45},
}
WEEKS = 52
CYCLE_TIME_LIMIT = 10
TUNING_ITEMS = 10
"""The proof was tuned on the first jewelry items, so the promotions are measured on the others."""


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
    keys = dict(item)
    random = Random(seed)
    base = keys.pop("demand")
    if kind == "levels":
        demands = [[round(units * level) for units in base] for level in (0.8, 0.9, 1, 1.1, 1.2)]
    elif kind == "noisy levels":
        levels = (0.9, 0.95, 1, 1.05, 1.1)
        demands = [[round(u * level * random.uniform(0.7, 1.3)) for u in base] for level in levels]
    else:
        extra = 4 * sum(base) // WEEKS
        weeks = [10, 14, 18, 22, 26]
        if kind == "promotion, random size and weeks":
            extra = random.randint(1, 8) * sum(base) // WEEKS
            weeks = random.sample(range(2, WEEKS), 5)
        demands = [[units + extra * (t == week) for t, units in enumerate(base)] for week in weeks]
    scenarios = [{"demand": demand} for demand in demands]
    return ScenariosProblem(scenarios=scenarios, max_plans=20, time_limit=CYCLE_TIME_LIMIT, **keys)


def run(quick: bool) -> None:
    """Print the four comparisons."""
    solve(two_scenarios(0, 3, TWO_SCENARIO_FAMILIES["lost sales and capacity"]))
    _complete_fronts(periods=6 if quick else 10, seeds=1 if quick else 2)
    _table_3(seeds=1 if quick else 10)
    _five_scenarios(items=1)
    _promotions(items=2 if quick else 10)


def _complete_fronts(periods: int, seeds: int) -> None:
    for family, keys in TWO_SCENARIO_FAMILIES.items():
        ours = 0.0
        theirs = 0.0
        points = 0
        for seed in range(seeds):
            problem = two_scenarios(seed, periods, keys)
            result = solve(problem)
            peer = epsilon_constraint(problem)
            if result.status != "optimal" or [plan.costs for plan in result.plans] != peer.costs:
                raise AssertionError(f"The fronts differ for {family}, seed {seed}.")
            ours += seconds(lambda problem=problem: solve(problem))
            theirs += peer.seconds
            points += len(peer.costs)
        work = f"2 scenarios, {periods} periods, {family}, {points} points"
        report(work, ours, theirs, "HiGHS epsilon-constraint", target=100)


def _table_3(seeds: int) -> None:
    print("Table 3 grid: scenarios, periods, front sizes, mean time with and without bounding")
    for scenarios, periods in product(range(2, 6), range(3, 6)):
        sizes = []
        times = {True: 0.0, False: 0.0}
        sampled = 0
        for seed in range(seeds):
            problem = table_3(seed, scenarios, periods)
            fronts = []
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
            + (f", {sampled} solves gave only a sample" if sampled else ""),
            flush=True,
        )


def _five_scenarios(items: int) -> None:
    """Both sides get a cycle's time limit, so what is compared is the regret and the gap."""
    for kind in ("levels", "noisy levels", "promotion"):
        for seed, item in enumerate(jewelry(WEEKS)[:items]):
            problem = five_scenarios(item, kind, seed)
            result, ours = _timed(problem)
            regret = max(result.plan.regrets)
            gap = result.gap or 0
            outcome, theirs = minimax_regret(problem, result.best_costs, CYCLE_TIME_LIMIT)
            if outcome.objective < regret * (1 - gap) - 1e-4 or outcome.bound > regret + 1e-4:
                raise AssertionError(f"The bounds contradict each other for {kind}, item {seed}.")
            print(
                f"5 scenarios, {WEEKS} weeks, {kind}, item {seed + 1}: ours {regret:,.1f} in "
                f"{duration(ours)} (gap {gap:.2%}, epsilon {result.epsilon:.2%}), HiGHS "
                f"{outcome.objective:,.1f} in {duration(theirs)} "
                f"(gap {1 - outcome.bound / outcome.objective:.2%})",
                flush=True,
            )


def _promotions(items: int) -> None:
    held_out = list(enumerate(jewelry(WEEKS)))[TUNING_ITEMS:]
    sample = held_out[:: len(held_out) // items][:items]
    for kind in ("promotion", "promotion, random size and weeks"):
        solves = [_timed(five_scenarios(item, kind, seed)) for seed, item in sample]
        gaps = [result.gap or 0 for result, _ in solves]
        times = [spent for _, spent in solves]
        idle = sum(
            bool(result.gap) and result.seconds < CYCLE_TIME_LIMIT / 2 for result, _ in solves
        )
        next_orders = [
            len({_next_order(plan.production) for plan in result.plans}) for result, _ in solves
        ]
        verdict = "met" if mean(gaps) <= 0.05 and not idle else "MISSED"
        print(
            f"{kind}, {items} items: {gaps.count(0)} proven, mean gap {mean(gaps):.3%}, largest "
            f"{max(gaps):.3%}, {idle} gaps left with half the time unspent (target 5% and none: "
            f"{verdict}); median {duration(median(times))}, longest {duration(max(times))}; "
            f"mean epsilon {mean(result.epsilon or 0 for result, _ in solves):.2%}, "
            f"{mean(next_orders):.1f} different next orders",
            flush=True,
        )


def _timed(problem: ScenariosProblem) -> tuple[ScenariosResult, float]:
    started = time.process_time()
    result = planner.solve(problem)
    return result, time.process_time() - started


def _next_order(production: tuple[float, ...]) -> tuple[int, float] | None:
    return next(((period, lot) for period, lot in enumerate(production) if lot), None)
