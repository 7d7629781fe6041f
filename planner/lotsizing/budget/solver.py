"""Solve a budget problem: one plan for a limit, or the front."""

from planner.lotsizing.budget.front.choice import CHOICE_SHARE, choose
from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.front.sample import Listing, list_plans
from planner.lotsizing.budget.instance import BudgetInstance, build_budget
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.problem import BudgetProblem
from planner.lotsizing.budget.result import BudgetPlan, BudgetResult
from planner.lotsizing.budget.routing import best_solver
from planner.lotsizing.core.pricing import tidy


def solve(problem: BudgetProblem) -> BudgetResult:
    """The chosen plan and, without a limit or on request, the front around it.

    >>> rates = {"expenditure": {"setup": 1}, "setup_cost": 5, "holding_cost": 2}
    >>> result = solve(BudgetProblem(demand=[3, 2, 1], **rates))
    >>> [(plan.cost, plan.expenditure) for plan in result.plans]
    [(12.0, 2.0), (13.0, 1.0)]
    """
    budget = budget_of(problem)
    if reason := budget.infeasibility(problem.unit_step):
        return BudgetResult(status="infeasible", message=reason)
    front = KnownFront(best_solver(budget))
    subject = "expenditure" if budget.block_count == 1 else "every block's expenditure"
    wants_front = problem.limit is None or problem.alternatives or problem.epsilon is not None
    with budget.using_time(CHOICE_SHARE if wants_front else 1):
        choice = choose(front, problem, subject)
    if choice.point is None:
        return BudgetResult(
            status=choice.status(),
            method=budget.method,
            message=choice.message,
            least_limit=choice.least_limit,
        )
    listing = Listing([choice.point], chosen=0, complete=True)
    if wants_front:
        listing = _front_around(choice.point, front, problem)
    method = budget.method
    if listing.segments is not None:
        method += ", with segments by parametric LP"
    return BudgetResult(
        status=choice.status(listing.complete),
        method=method,
        plans=tuple(map(_plan, listing.points)),
        chosen=listing.chosen,
        gap=choice.gap,
        epsilon=listing.epsilon,
        message=choice.message,
        least_limit=choice.least_limit,
        absolute_epsilon=listing.absolute_epsilon,
        segments=listing.segments,
    )


def budget_of(problem: BudgetProblem) -> BudgetInstance:
    """The instance of a problem in steps."""
    # If only setups spend, a fraction gains nothing: given its setups, a plan is a network flow.
    only_setups = problem.expenditure.unit == 0 and problem.expenditure.holding == 0
    whole_lots = problem.whole_units or problem.lot_multiple is not None or only_setups
    return build_budget(
        problem, problem.expenditure, problem.block, problem.already_spent, whole_lots
    )


def _front_around(chosen: Point, front: KnownFront, problem: BudgetProblem) -> Listing:
    may_have_segments = not front.budget.whole_lots and front.solver.whole_front is None
    if may_have_segments and problem.epsilon is None:
        from planner.lotsizing.budget.mip.segments import list_segments  # It loads HiGHS.

        if listing := list_segments(front.budget, chosen, problem.max_plans):
            return listing
    return list_plans(front, chosen, problem.max_plans, problem.epsilon)


def _plan(point: Point) -> BudgetPlan:
    plan = point.plan
    return BudgetPlan(
        production=plan.production,
        stock=plan.stock,
        shortage=plan.shortage,
        cost=plan.cost,
        cost_split=plan.cost_split,
        expenditure=point.peak,
        block_expenditures=tuple(map(tidy, point.expenditures.tolist())),
    )
