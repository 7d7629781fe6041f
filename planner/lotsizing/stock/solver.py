"""Solve a stock problem. Total stock is a whole-horizon expenditure of 1 for each unit held."""

from math import inf

from planner.lotsizing.budget.front.choice import CHOICE_SHARE, choose
from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.front.sample import list_plans
from planner.lotsizing.budget.instance import build_budget
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.problem import Expenditure
from planner.lotsizing.budget.routing import best_solver
from planner.lotsizing.stock.problem import StockProblem
from planner.lotsizing.stock.result import StockPlan, StockResult
from planner.lotsizing.stock.stability import in_words, stability_of
from planner.lotsizing.stock.weights import Weights


def solve(problem: StockProblem) -> StockResult:
    """The front, each plan's range of weights, and the cheapest plan's stability.

    >>> result = solve(StockProblem(demand=[3, 2, 1], setup_cost=5, holding_cost=2))
    >>> [(plan.cost, plan.total_stock, plan.weight_range) for plan in result.plans]
    [(12.0, 1.0, (0.25, 1.0)), (15.0, 0.0, (0.0, 0.25))]
    """
    budget = build_budget(problem, Expenditure(holding=problem.unit_step))
    if reason := budget.infeasibility(problem.unit_step):
        return StockResult(status="infeasible", message=reason)
    front = KnownFront(best_solver(budget))
    weights = Weights(front)
    with budget.using_time(CHOICE_SHARE):
        choice = choose(front, problem, "total stock")
    if choice.point is None:
        return StockResult(
            status=choice.status(),
            method=budget.method,
            message=choice.message,
            least_limit=choice.least_limit,
        )
    keeps_limit = choice.message is None
    if problem.weight is not None and keeps_limit:
        choice = weights.choice(problem.weight, inf if problem.limit is None else problem.limit)
    assert choice.point is not None
    weights.find_corners(problem.max_plans)
    cheapest = front.probe(inf)
    stability = stability_of(front.solver, cheapest, problem.unit_step)
    listing = list_plans(front, choice.point, problem.max_plans)
    notes = [] if choice.message is None else [choice.message]
    if stability is not None and cheapest.point is not None:
        is_chosen = cheapest.point.plan.production == choice.point.plan.production
        notes.append(in_words(stability, budget.instance, problem.unit_step, is_chosen))
    if not weights.complete:
        notes.append("Not every weight was tried, so a weight range may be wider than shown.")
    return StockResult(
        status=choice.status(listing.complete and weights.complete),
        method=budget.method,
        plans=tuple(map(_plan, listing.points, weights.ranges(listing.points))),
        chosen=listing.chosen,
        gap=choice.gap,
        epsilon=listing.epsilon,
        message=" ".join(notes) or None,
        least_limit=choice.least_limit,
        absolute_epsilon=listing.absolute_epsilon,
        stability=stability,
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
