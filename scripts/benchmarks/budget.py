"""The budget model's algorithms against HiGHS, their growth, and the problems of a cycle."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import isclose, log
from random import Random
from statistics import median
from typing import Any

from planner.lotsizing.budget.front.choice import choose
from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.problem import BudgetProblem
from planner.lotsizing.budget.routing import best_solver, general_solver
from planner.lotsizing.budget.solver import budget_of
from planner.lotsizing.registry import parse, solve
from scripts.benchmarks.budget_peers import Peer, PeerRun
from scripts.benchmarks.harness import duration, jewelry, report, seconds

Keys = dict[str, Any]
EMISSIONS = {"setup": 60, "unit": 1.3, "holding": 0.15}


def seeded(seed: int, periods: int = 52) -> Keys:
    """Weekly demand, with costs that make a lot last about three weeks."""
    random = Random(seed)
    demand = [random.randint(20, 180) for _ in range(periods)]
    return {"demand": demand, "setup_cost": 400, "unit_cost": 5, "holding_cost": 1}


def _classes(seed: int, periods: int = 52) -> dict[str, Keys]:
    random = Random(seed)
    varying = [random.randint(10, 60) for _ in range(periods)]
    shortage = {"capacity": 330, "lost_sale_cost": 30}
    keys: dict[str, Keys] = {
        "§4.2": {"expenditure": {"setup": 10, "holding": 1}},
        "§5.2": {"expenditure": {"setup": 20, "unit": 2, "holding": 1}, "block": 1},
        "§6.2": {"expenditure": {"setup": 10}, "block": 13},
        "§6.3": {"expenditure": {"setup": 60, "unit": 1}, "block": 13},
        "§6.4": {"expenditure": {"unit": 1}, "block": 13},
        "NP-hard, whole horizon": {"expenditure": {"setup": varying}},
        "NP-hard, period": {"expenditure": {"unit": varying}, "block": 1},
        "NP-hard, block": {"expenditure": EMISSIONS, "block": 13},
        "capacity and lost sales": {"expenditure": EMISSIONS, "block": 13, **shortage},
        "NP-hard, block, fractional": {"expenditure": EMISSIONS, "block": 13, "whole_units": False},
    }
    return {name: seeded(seed, periods) | {"model": "budget"} | more for name, more in keys.items()}


def _limited(problem: Keys) -> Keys:
    """With a limit halfway from the least that serves all demand to the cheapest plan's."""
    served = {key: value for key, value in problem.items() if key != "lost_sale_cost"}
    least: Any = solve(served | {"limit": 0, "whole_units": True})
    most: Any = solve(problem | {"limit": 10**12, "whole_units": True}).plan
    return problem | {"limit": (least.least_limit + most.expenditure) // 2}


def compare(
    work: str, problems: Sequence[Keys], peer: Callable[[Keys], PeerRun], target: float
) -> None:
    """Report the mean times of whole `solve` calls and of the peer, after checking the costs."""
    ours, runs = [], []
    for problem in problems:
        typed = parse(problem)
        result, run = solve(typed), peer(problem)
        costs, found = [plan.cost for plan in result.plans], [cost for cost, _ in run.points]
        # A peer that was cut short has proven all its points but the last.
        proven = found if run.finished else found[:-1]
        agree = all(isclose(*pair, rel_tol=1e-6) for pair in zip(costs, proven, strict=False))
        agree &= len(costs) == len(found) if run.finished else len(costs) >= len(found)
        agree &= not found or costs[0] <= found[0] * (1 + 1e-6)
        if result.status != "optimal" or not agree:
            raise AssertionError(f"{work}: ours is {result.status} with {costs}, HiGHS has {found}")
        ours.append(seconds(lambda typed=typed: solve(typed)))  # type: ignore[misc]
        runs.append(run)
    name = "HiGHS" if all(run.finished for run in runs) else "HiGHS at least"
    report(work, sum(ours) / len(ours), sum(run.seconds for run in runs) / len(runs), name, target)
    worst = min(run.seconds / own for run, own in zip(runs, ours, strict=True))
    print(f"  {result.method}; lowest ratio of {len(ours)}: {worst:,.2f}", flush=True)


def _growth(name: str, paper: str, sizes: Sequence[int]) -> None:
    """The time of one run of a class's algorithm, and the exponent that fits its two ends."""
    times = []
    for periods in sizes:
        problem = BudgetProblem(**_limited(_classes(1, periods)[name]))
        budget = budget_of(problem)
        limits = budget.in_every_block(problem.limit or 0)
        times.append(seconds(lambda: best_solver(budget).any_within(limits)))  # noqa: B023
    exponent = log(times[-1] / times[-2]) / log(sizes[-1] / sizes[-2])
    shown = ", ".join(f"{size}: {duration(time)}" for size, time in zip(sizes, times, strict=True))
    print(f"growth of {name}: {shown}; T^{exponent:.1f} at the end, paper {paper}", flush=True)


def cycle_times(work: str, problems: Sequence[Keys]) -> None:
    """Print the times of problems as a cycle sends them."""
    times, unproven, serving = [], 0, []
    solve(problems[0])
    for problem in problems:
        results: list[Any] = []
        times.append(seconds(lambda: results.append(solve(problem)), 0))  # noqa: B023
        unproven += results[0].gap is not None
        losses = [sum(plan.shortage) for plan in results[0].plans]
        serving.append(sum(loss <= losses[0] for loss in losses))
    spread = f"median {duration(median(times))}, slowest {duration(max(times))}"
    print(f"{work}, {len(times)} jewelry items: {spread}, {unproven} not proven", flush=True)
    print(f"  a median of {median(serving):g} plans lose no more sales than the cheapest")


def _rolling_year(item: Keys, lead_time: int) -> Iterator[Keys]:
    """A year of weekly problems with a window of 52, whose first three periods are committed."""
    length = item.get("block")
    rates = {"setup": 0, "unit": 0, "holding": 0} | item["expenditure"]
    stock = sum(item["demand"][: lead_time + 1])
    made: dict[int, int] = {}
    spent = 0.0
    for week in range(52):
        problem = item | {
            "demand": item["demand"][week : week + 52],
            "opening_stock": stock,
            "lead_time": lead_time,
            "receipts": [made.get(week + t - lead_time, 0) * (t < lead_time) for t in range(52)],
            "fixed": [made.get(week + t) for t in range(52)],
            "soft_limit": True,
        }
        if length is not None:
            spent = spent if week % length else 0.0
            blocks = Counter((week + t) // length for t in range(52))
            problem |= {"block": list(blocks.values()), "already_spent": spent}
        yield problem
        plan = solve(problem).plan
        made |= {week + t: int(lot) for t, lot in enumerate(plan.production[:3]) if lot}
        stock = plan.stock[0]
        lot = plan.production[0]
        spent += rates["setup"] * (lot > 0) + rates["unit"] * lot + rates["holding"] * stock


def _rolling(name: str, every: int) -> None:
    """Count the weeks in which an item keeps its class, and time some against the labels."""
    year = _limited(_classes(1)[name]) | {"demand": seeded(1, 104)["demand"]}
    method = solve(year).method
    # Under §5.2's expenditures, a lead time is outside the class.
    weeks = [BudgetProblem(**one) for one in _rolling_year(year, 0 if name == "§5.2" else 2)]
    ours = general = 0.0
    for problem in weeks[::every]:

        def chosen(solver_for: Callable[[Any], Any], problem: BudgetProblem = problem) -> Any:
            return choose(KnownFront(solver_for(budget_of(problem))), problem, "").point

        if not chosen(best_solver).ties(chosen(general_solver)):
            raise AssertionError(f"{name}: the two algorithms disagree on {problem}")
        ours += seconds(lambda: chosen(best_solver), 0.01)
        general += seconds(lambda: chosen(general_solver), 0)
    count = len(weeks[::every])
    kept = sum(solve(problem).method == method for problem in weeks)
    work = f"rolling {name}, in its class in {kept} of 52 weeks"
    report(work, ours / count, general / count, "label recursion", 1)


def run(quick: bool) -> None:
    """Compare every class at 52 periods, then measure growth, rolling years and cycles."""
    seeds, cap = (range(1), 1.5) if quick else (range(3), 6)
    classes = [_classes(seed) for seed in seeds]
    fronts = [problems["§4.2"] for problems in classes]
    compare("§4.2 front", fronts, lambda problem: Peer(problem, 4 + cap).front(1), 1000)
    for name in list(classes[0])[1 : -1 if quick else None]:
        twice = "fractional" in name  # There ours is HiGHS too, and solves twice.
        compare(
            f"{name}, one limit",
            [_limited(problems[name]) for problems in classes],
            lambda problem: Peer(problem, cap * (1 + 4 * twice)).cheapest(problem["limit"], twice),  # noqa: B023
            100 if name in ("§5.2", "§6.2") else 1,
        )
    sizes = (52, 104, 208) if quick else (52, 104, 208, 416, 832)
    bounds = {"§4.2": "T²", "§5.2": "T²", "§6.2": "T²ℓ", "§6.3": "T⁷/ℓ", "§6.4": "T⁵"}
    for name, paper in bounds.items():
        _growth(name, paper, sizes)
    for name in bounds:
        _rolling(name, 13 if quick else 4)
    rolling = {"model": "budget", "expenditure": EMISSIONS, "block": [6, 13, 13, 13, 7]}
    rolling |= {"soft_limit": True, "max_plans": 20, "time_limit": 10}
    items = [item | rolling for item in jewelry()[: 4 if quick else 30]]
    free: list[Any] = [solve(item | {"limit": 10**12}).plan for item in items]
    for share in (0.9, 0.6):
        problems = [
            item | {"limit": round(share * plan.expenditure), "alternatives": True}
            for item, plan in zip(items, free, strict=True)
        ]
        cycle_times(f"20 alternatives, limit at {share:.0%} of the cheapest plan's", problems)
