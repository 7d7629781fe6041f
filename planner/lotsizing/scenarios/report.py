"""An answer as the result that a user sees, with every plan priced in every scenario."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context
from math import floor, log10
from operator import mul

from planner.lotsizing.core.instance import Instance, Ints
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import CostSplit
from planner.lotsizing.core.tolerances import ROUNDING, SAFETY_MARGIN
from planner.lotsizing.scenarios.answer import Answer
from planner.lotsizing.scenarios.corners import FAR_OUT
from planner.lotsizing.scenarios.effort import most_plans
from planner.lotsizing.scenarios.network import production_of
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.result import ScenarioPlan, ScenariosResult


def result_of(
    problem: ScenariosProblem, instances: Sequence[Instance], answer: Answer, method: str
) -> ScenariosResult:
    """Price the answer's plans afresh, and sort them by their costs."""
    own_plans = production_of(instances[0], answer.own_paths)
    best_costs = tuple(
        price(instance, production).cost
        for instance, production in zip(instances, own_plans, strict=True)
    )
    probabilities = problem.probabilities
    plans = [
        _scenario_plan(instances, production, probabilities, best_costs)
        for production in production_of(instances[0], answer.paths)
    ]
    order = sorted(range(len(plans)), key=lambda row: plans[row].costs)
    complete = not answer.epsilon
    unbounded = answer.epsilon > FAR_OUT
    notes = list(answer.notes)
    if unbounded:
        notes.append("No epsilon is proven, because some scenario's cost may be as low as 0.")
    if not complete and len(plans) == most_plans(problem) < problem.max_plans:
        notes.append(
            f"Only {len(plans):,} plans of this size fit into time_limit and the limit on a result."
        )
    return ScenariosResult(
        status="optimal" if complete else "approximate",
        method=method,
        plans=tuple(plans[row] for row in order),
        chosen=order.index(0),
        gap=min(_rounded_up(answer.gap), 1.0) if answer.gap else None,
        epsilon=None if complete or unbounded else _rounded_up(answer.epsilon),
        message=" ".join(notes) or None,
        best_costs=best_costs,
    )


def _scenario_plan(
    instances: Sequence[Instance],
    production: Ints,
    probabilities: Sequence[float],
    best_costs: Sequence[float],
) -> ScenarioPlan:
    def mean(amounts: Iterable[float]) -> float:
        return tidy(sum(map(mul, probabilities, amounts)))

    plans = [price(instance, production) for instance in instances]
    likeliest = plans[probabilities.index(max(probabilities))]
    costs = tuple([plan.cost for plan in plans])
    splits = [plan.cost_split for plan in plans]
    return ScenarioPlan(
        production=likeliest.production,
        stock=likeliest.stock,
        shortage=likeliest.shortage,
        cost=mean(costs),
        cost_split=CostSplit(
            setup=mean([split.setup for split in splits]),
            unit=mean([split.unit for split in splits]),
            holding=mean([split.holding for split in splits]),
            shortage=mean([split.shortage for split in splits]),
        ),
        costs=costs,
        regrets=tuple(map(_regret, costs, best_costs)),
        stocks=tuple(plan.stock for plan in plans),
        shortages=tuple(plan.shortage for plan in plans),
    )


def _rounded_up(bound: float) -> float:
    """A gap or an epsilon in six digits, with a margin for float noise."""
    widened = bound * (1 + SAFETY_MARGIN) + ROUNDING
    return float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(widened))


def _regret(cost: float, best: float) -> float:
    """The difference, to no more digits than the cost itself has."""
    if cost <= best:
        return 0.0
    return cost - best if cost % 1 == best % 1 == 0 else round(cost - best, 12 - floor(log10(cost)))
