"""Solve a stock problem. Total stock is a whole-horizon expenditure of 1 for each unit held."""

from math import inf

from planner.lotsizing.budget.case import Point, build_case
from planner.lotsizing.budget.choice import choose
from planner.lotsizing.budget.front import FRONT_TIME, Front
from planner.lotsizing.budget.problem import Expenditure
from planner.lotsizing.budget.routing import best_engine
from planner.lotsizing.budget.spread import spread
from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.stock.problem import StockProblem
from planner.lotsizing.stock.result import StockPlan, StockResult
from planner.lotsizing.stock.stability import sentence, stability
from planner.lotsizing.stock.weights import Weights


def solve(problem: StockProblem) -> StockResult:
    """The front, each plan's range of weights, and the cheapest plan's stability.

    >>> result = solve(StockProblem(demand=[3, 2, 1], setup_cost=5, holding_cost=2))
    >>> [(plan.cost, plan.total_stock, plan.weight_range) for plan in result.plans]
    [(12.0, 1.0, (0.25, 1.0)), (15.0, 0.0, (0.0, 0.25))]
    """
    case = build_case(problem, Expenditure(holding=problem.unit_step))
    if reason := infeasibility(case.instance, problem.unit_step):
        return StockResult(status="infeasible", message=reason)
    front = Front(best_engine(case))
    weights = Weights(front)
    with case.keeping_time(FRONT_TIME):
        choice = choose(front, problem, "total stock")
    if choice.point is None:
        return StockResult(
            status=choice.status(),
            method=front.engine.method,
            message=choice.message,
            least_limit=choice.least_limit,
        )
    if problem.weight is not None and choice.message is None:
        choice = weights.choice(problem.weight, inf if problem.limit is None else problem.limit)
    assert choice.point is not None
    weights.search(problem.max_plans)
    cheapest = front.probe(inf)
    stable = stability(front.engine, cheapest, problem.unit_step)
    front.fill(problem.max_plans)
    listing = spread(front, choice.point, problem.max_plans)
    notes = [choice.message]
    if stable is not None and cheapest.point is not None:
        is_chosen = cheapest.point.plan.production == choice.point.plan.production
        notes.append(sentence(stable, case.instance, problem.unit_step, is_chosen))
    if not weights.complete:
        notes.append("Not every weight was tried, so a weight range may be wider than shown.")
    return StockResult(
        status=choice.status(listing.complete and weights.complete),
        method=front.engine.method,
        plans=tuple(map(_plan, listing.points, weights.ranges(listing.points))),
        chosen=listing.chosen,
        gap=choice.gap,
        epsilon=listing.epsilon,
        message=" ".join(filter(None, notes)) or None,
        least_limit=choice.least_limit,
        absolute_epsilon=listing.absolute_epsilon,
        stability=stable,
    )


def _plan(point: Point, weight_range: tuple[float, float] | None) -> StockPlan:
    plan = point.plan
    return StockPlan(
        production=plan.production,
        stock=plan.stock,
        shortage=plan.shortage,
        cost=plan.cost,
        cost_split=plan.cost_split,
        total_stock=point.peak,
        weight_range=weight_range,
    )
