"""What is said of each order of a tiny problem, against all of that problem's plans."""

from collections import Counter
from random import Random

import pytest

from planner import solve
from planner.rolling.explaining.coverage import coverage_of
from planner.rolling.explaining.subject import Subject
from planner.rolling.explaining.why import analyse
from planner.rolling.outcome import Series
from planner.service.settings import Settings
from tests.plant import MONDAY
from tests.rolling.explaining import oracle

RULES = Settings(timezone="UTC").rules(MONDAY)
CASES = {"single": 40, "scenarios": 8, "budget": 8, "stock": 8, "chain": 4}
LIFTED_KEYS = {"expenditure_limit": "limit", "stock_limit": "limit", "decided": "fixed"}


def random_problem(random, model):
    periods = 3

    def demand():
        return [random.randint(0, 2 if model == "chain" else 3) for _ in range(periods)]

    def costs():
        return {"setup_cost": random.randint(0, 6), "holding_cost": random.randint(1, 2)}

    problem = {"model": model, "demand": demand(), **costs()}
    options = {
        "min_lot": random.randint(2, 4),
        "lot_multiple": 2,
        "capacity": [random.choice([0, 3, 4, 6]) for _ in range(periods)],
        "max_stock": random.randint(2, 4),
        "fixed": [None, random.randint(0, 2), None],
        "unit_cost": [random.randint(0, 2) for _ in range(periods)],
    }
    problem |= {key: value for key, value in options.items() if random.random() < 0.3}
    problem |= random.choice(
        [{}, {"lost_sale_cost": 5}, {"backlog_cost": 2}, {"safety_stock": 1, "opening_stock": 1}]
    )
    if model == "single" and random.random() < 0.3:
        problem |= {"lead_time": 1, "opening_stock": problem["demand"][0] + 1}
    if model == "scenarios":
        problem |= {"scenarios": [{"demand": problem.pop("demand")}, {"demand": demand()}]}
        problem |= {"choose": "expected"}
    if model == "budget":
        problem |= {"expenditure": {"setup": 2, "holding": 1}, "limit": random.randint(4, 8)}
    if model == "stock":
        problem["limit"] = random.randint(1, 4)
    if model == "chain":
        shared = {key: problem[key] for key in ("model", "demand", "min_lot") if key in problem}
        problem = shared | {"levels": [costs(), costs()], "capacity": 4}
    return problem


def series_of(problem, plan):
    demand = problem.get("scenarios", [problem])[0]["demand"]
    if "levels" not in problem:
        return [Series(plan.cost, demand, plan.production, plan.stock, plan.shortage)]
    factory, depot = plan.levels
    return [
        Series(factory.cost, depot.inflow, factory.inflow, factory.stock, [0] * len(demand)),
        Series(depot.cost, demand, depot.inflow, depot.stock, plan.shortage),
    ]


def check_choices(analysis, priced, level, least):
    for choice in analysis.choices:
        pins = {RULES.offset(lot.period_start): lot.quantity for lot in choice.lots}
        if max(pins.values()) > oracle.MOST:
            continue
        cost = oracle.cheapest(priced, level, pins)
        if cost is None or "already decided" in (choice.remark or ""):
            assert choice.status == "ruled_out", choice
        else:
            assert (choice.status, choice.extra_cost) == ("optimal", pytest.approx(cost - least))
        yield choice.status


def check_rules(analysis, subject, least):
    """A rule changes the order just if no cheapest plan without it has that order."""
    problem = subject.problem
    said = {
        LIFTED_KEYS.get(each.kind, each.kind): each
        for each in analysis.shaped_by
        if each.quantity_without is not None
    }
    rules = {"min_lot", "lot_multiple", "capacity", "max_stock", "safety_stock", "fixed", "limit"}
    if "levels" in problem:
        rules.remove("capacity")  # Without it, a chain has too many plans to list.
    for key in sorted(rules & problem.keys()):
        priced = oracle.plans({name: value for name, value in problem.items() if name != key})
        best = min(priced.values())
        kept = oracle.cheapest(priced, subject.level, {subject.offset: subject.lot})
        assert (key in said) == (kept is None or kept > best), key
        if key in said:
            pins = {subject.offset: said[key].quantity_without}
            assert oracle.cheapest(priced, subject.level, pins) == best
            assert said[key].saving_without in (None, pytest.approx(least - best))
            yield key


def check_coverage(subject):
    covers = coverage_of(subject)
    parts = covers.backlog + covers.safety_stock + covers.left_over
    assert parts + sum(each.quantity for each in covers.periods) == subject.lot
    assert all(0 < each.quantity <= each.demand for each in covers.periods)


@pytest.mark.parametrize("model", CASES)
def test_choices_and_rules_agree_with_enumeration(model):
    seen = Counter()
    for seed in range(CASES[model]):
        problem = random_problem(Random(seed), model)
        priced = oracle.plans(problem)
        if not priced:
            continue
        least = min(priced.values())
        levels = series_of(problem, solve(problem).plan)
        for level, series in enumerate(levels, 1):
            for offset in (offset for offset, lot in enumerate(series.production) if lot):
                if oracle.at(problem, "fixed", offset, None) is not None:
                    continue
                subject = Subject(
                    rules=RULES, problem=problem, levels=levels, level=level, offset=offset
                )
                analysis = analyse(subject, 60)
                try:
                    assert analysis.is_complete
                    seen.update(check_choices(analysis, priced, level, least))
                    seen.update(check_rules(analysis, subject, least))
                    check_coverage(subject)
                except AssertionError as error:
                    error.add_note(f"{problem}, level {level}, period {offset}\n{analysis}")
                    raise
    assert seen["optimal"] and seen["ruled_out"]
    if model == "single":
        assert {"min_lot", "lot_multiple", "capacity", "safety_stock"} <= seen.keys()
