"""Solve a budget problem: one plan for a limit, or the front."""

from planner.lotsizing.budget.case import Point, build_case
from planner.lotsizing.budget.choice import choose
from planner.lotsizing.budget.front import FRONT_TIME, Front
from planner.lotsizing.budget.problem import BudgetProblem
from planner.lotsizing.budget.result import BudgetPlan, BudgetResult
from planner.lotsizing.budget.routing import best_engine
from planner.lotsizing.budget.spread import Spread, spread
from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.pricing import tidy


def solve(problem: BudgetProblem) -> BudgetResult:
    """The chosen plan and, without a limit or on request, the front around it.

    >>> spending = {"expenditure": {"setup": 1}, "setup_cost": 5, "holding_cost": 2}
    >>> result = solve(BudgetProblem(demand=[3, 2, 1], **spending))
    >>> [(plan.cost, plan.expenditure) for plan in result.plans]
    [(12.0, 2.0), (13.0, 1.0)]
    """
    # If only setups spend, a fraction gains nothing: given its setups, a plan is a network flow.
    units_spend = problem.expenditure.unit != 0 or problem.expenditure.holding != 0
    whole = problem.whole_units or problem.lot_multiple is not None or not units_spend
    case = build_case(problem, problem.expenditure, problem.block, problem.already_spent, whole)
    if reason := infeasibility(case.instance, problem.unit_step):
        return BudgetResult(status="infeasible", message=reason)
    front = Front(best_engine(case))
    subject = "expenditure" if case.block_count == 1 else "every block's expenditure"
    wants_front = problem.limit is None or problem.alternatives or problem.epsilon is not None
    with case.keeping_time(FRONT_TIME * wants_front):
        choice = choose(front, problem, subject)
    listing = Spread([choice.point] if choice.point else [], 0, True)
    if choice.point and wants_front:
        listing = _front(front, choice.point, problem)
    return BudgetResult(
        status=choice.status(listing.complete),
        method=front.engine.method,
        plans=tuple(map(_plan, listing.points)),
        chosen=listing.chosen if choice.point else None,
        gap=choice.gap if choice.point else None,
        epsilon=listing.epsilon,
        message=choice.message,
        least_limit=choice.least_limit,
        absolute_epsilon=listing.absolute_epsilon,
        segments=listing.segments,
    )


def _front(front: Front, chosen: Point, problem: BudgetProblem) -> Spread:
    if not (front.case.whole or front.engine.listed or problem.epsilon):
        from planner.lotsizing.budget.segments import trace  # It loads HiGHS.

        if traced := trace(front.case, chosen, problem.max_plans):
            front.engine.method += ", with segments by parametric LP"
            return traced
    front.fill(problem.max_plans, problem.epsilon)
    return spread(front, chosen, problem.max_plans, problem.epsilon)


def _plan(point: Point) -> BudgetPlan:
    plan = point.plan
    return BudgetPlan(
        production=plan.production,
        stock=plan.stock,
        shortage=plan.shortage,
        cost=plan.cost,
        cost_split=plan.cost_split,
        expenditure=point.peak,
        block_expenditures=tuple(map(tidy, point.blocks.tolist())),
    )
