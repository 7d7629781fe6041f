"""Paths as the plans that a user sees, priced in every scenario."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context
from math import floor, log10
from operator import mul

from planner.lotsizing.core.instance import Instance, Ints
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import CostSplit
from planner.lotsizing.scenarios.result import ScenarioPlan


def scenario_plan(
    instances: Sequence[Instance],
    production: Ints,
    probabilities: Sequence[float],
    best_costs: Sequence[float],
) -> ScenarioPlan:
    """Price `production` in each scenario."""
    plans = [price(instance, production) for instance in instances]
    likeliest = plans[probabilities.index(max(probabilities))]
    parts = [
        (plan.cost, split.setup, split.unit, split.holding, split.shortage)
        for plan in plans
        for split in (plan.cost_split,)
    ]
    columns = list(zip(*parts, strict=True))
    cost, *split = (tidy(sum(map(mul, probabilities, column))) for column in columns)
    return ScenarioPlan(
        production=likeliest.production,
        stock=likeliest.stock,
        shortage=likeliest.shortage,
        cost=cost,
        cost_split=CostSplit(*split),
        costs=columns[0],
        regrets=tuple(map(_regret, columns[0], best_costs)),
        stocks=tuple(plan.stock for plan in plans),
        shortages=tuple(plan.shortage for plan in plans),
    )


def rounded_up(bound: float) -> float:
    """A gap or an epsilon in six digits, with a margin for float noise."""
    return float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(bound * (1 + 1e-9) + 1e-13))


def _regret(cost: float, best: float) -> float:
    """The difference, to no more digits than the cost itself has."""
    if cost <= best:
        return 0.0
    return cost - best if cost % 1 == best % 1 == 0 else round(cost - best, 12 - floor(log10(cost)))
