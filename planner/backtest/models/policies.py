"""The planner and its rivals. All get the same netted problem, and commit by the cycle's code."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from planner.backtest.heuristics import RULES, Rule, lot_for_lot
from planner.backtest.models.case import View
from planner.backtest.models.level_mrp import chain_lots, with_echelon_holding
from planner.backtest.models.limits import limit_of, lots_within
from planner.backtest.models.stock_points import stock_points
from planner.rolling.commit import orders_in_fence, orders_to_commit
from planner.rolling.models.base import AnyModel
from planner.rolling.outcome import NewOrder
from planner.rolling.review import Review

PLANNER = "planner"
ONE_FORECAST = "planner, most probable"
"""No rule of thumb, but the measure of what the other scenarios add."""
_VIEWS = {"most probable": View.MOST_PROBABLE, "expected": View.EXPECTED, "highest": View.HIGHEST}


class Commitment(NamedTuple):
    orders: list[NewOrder]
    is_unproven: bool = False
    """Whether a solver gave a plan that it had not proven best."""


@dataclass(frozen=True, slots=True)
class Policy:
    """`decide` takes the netted item, and whether the trial ends with its window."""

    decide: Callable[[AnyModel, bool], Commitment]
    view: View = View.ALL


def policies_for(model: str) -> dict[str, Policy]:
    """The planner first, and then the rules that suit the model."""
    policies = {PLANNER: Policy(_solve)}
    if model == "scenarios":
        policies[ONE_FORECAST] = Policy(_solve, View.MOST_PROBABLE)
        return policies | {
            f"{name}, {label}": Policy(partial(_follow, rule), view)
            for label, view in _VIEWS.items()
            for name, rule in RULES.items()
        }
    policies |= {name: Policy(partial(_follow, rule)) for name, rule in RULES.items()}
    if model == "chain":
        policies |= {
            f"{name}, echelon": Policy(partial(_follow, rule, by_echelon=True))
            for name, rule in RULES.items()
            if rule is not lot_for_lot
        }
    return policies


def _solve(model: AnyModel, is_last: bool) -> Commitment:
    """As a cycle does, but without the alternatives, which nobody is there to adopt."""
    solution = model.solve([level.fixed for level in model.position.levels], plan_only=True)
    orders = orders_to_commit(model, model.describe(solution), Review(model, solution))
    return Commitment(orders, is_unproven=bool(solution.result.gap))


def _follow(rule: Rule, model: AnyModel, is_last: bool, by_echelon: bool = False) -> Commitment:
    problem = model.with_fixed([level.fixed for level in model.position.levels])
    points = stock_points(problem)
    if limit := limit_of(problem, problem.periods):
        lots = [lots_within(limit, points[0], rule, is_last)]
    else:
        lots = chain_lots(with_echelon_holding(points) if by_echelon else points, rule, is_last)
    return Commitment(orders_in_fence(model, [model.item.steps.series(each) for each in lots]))
