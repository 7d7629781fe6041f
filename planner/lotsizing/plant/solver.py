"""Solve a plant: plan the items alone, and coordinate the groups whose plans do not fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.pricing import tidy
from planner.lotsizing.core.tolerances import EXACT_PROOF, ROUNDING
from planner.lotsizing.plant.alone import Alone, ItemHasNoPlan, plan_alone
from planner.lotsizing.plant.alternatives import alternatives, measure_of
from planner.lotsizing.plant.coordination import coordinate
from planner.lotsizing.plant.effort import WORK_A_SECOND, Effort
from planner.lotsizing.plant.group import Group, build_group, build_item, linked_items
from planner.lotsizing.plant.group_search import INDEPENDENT, GroupSearch
from planner.lotsizing.plant.problem import PlantProblem
from planner.lotsizing.plant.relaxation.dual import relaxation_at
from planner.lotsizing.plant.relaxation.pricers import general_work
from planner.lotsizing.plant.report import GroupPlan, plant_plan
from planner.lotsizing.plant.result import PlantResult
from planner.lotsizing.plant.schedule import given_load, schedule_of
from planner.lotsizing.plant.steadiness import steadied

_ITEM_SECONDS = 2.5e-6
"""For each item and period: building the item, planning it alone, and reporting its plan."""
_REPORT_SHARE = 0.7
_SAMPLE = "The alternatives are a sample of the front, with no proven error."


def solve(problem: PlantProblem) -> PlantResult:
    """The cheapest plan that is found for a plant, with a proven bound."""
    overhead = _ITEM_SECONDS * len(problem.items) * problem.periods
    seconds = max(problem.time_limit - overhead, problem.time_limit / 4)
    deadline = Deadline(max(problem.time_limit - _REPORT_SHARE * overhead, problem.time_limit / 2))
    last_deadline = Deadline(problem.time_limit + overhead)
    effort = Effort(seconds * WORK_A_SECOND, deadline)
    groups = _groups(problem)
    try:
        alone = [plan_alone(group, deadline) for group in groups]
    except ItemHasNoPlan as error:
        return PlantResult(status="infeasible", message=str(error))
    effort.spend(sum(map(general_work, groups)))
    searches = [
        _search(problem, group, own, deadline) for group, own in zip(groups, alone, strict=True)
    ]
    wants_front = problem.trade_off is not None and problem.max_plans > 1
    coordinate(searches, effort.share(0.5 if wants_front else 1))

    parts = []
    bound = 0.0
    for group, own, search in zip(groups, alone, searches, strict=True):
        if search.best is None:
            return _without_plan(searches)
        if search.group is group:
            parts.append(GroupPlan(group, search.best, search.prices))
            bound += min(search.bound, search.cost)
        else:
            schedule = schedule_of(group, search.best.production)
            parts.append(GroupPlan(group, schedule, search.prices))
            # The search's own bound is for the steadied costs. Its prices suit the true ones too.
            relaxation = relaxation_at(group, search.prices, schedule, last_deadline)
            bound += max(own.bound, relaxation.bound if relaxation else 0.0)
    result = _with_plan(problem, parts, bound, _method(searches))
    return _with_alternatives(problem, result, parts, effort)


def _groups(problem: PlantProblem) -> list[Group]:
    resources = {resource.name: resource for resource in problem.resources}
    groups = []
    for places in linked_items(problem):
        group = build_group([build_item(problem.items[place]) for place in places], resources)
        # What is already decided stands, even where it overloads. Nothing may be added there.
        group.cells["allowed"] = np.maximum(group.cells["allowed"], given_load(group))
        groups.append(group)
    return groups


def _search(problem: PlantProblem, group: Group, alone: Alone, deadline: Deadline) -> GroupSearch:
    search = GroupSearch(group, alone, problem.target_gap)
    if search.is_done:
        return search
    steady = steadied(group, problem.steadiness)
    if steady is not group:
        search = GroupSearch(steady, plan_alone(steady, deadline), problem.target_gap)
    if all(item.keys.start is not None for item in group.items):
        start = np.array([item.keys.start for item in group.items], np.int64)
        search.consider(schedule_of(steady, start))
    return search


def _with_plan(
    problem: PlantProblem, parts: Sequence[GroupPlan], bound: float, method: str
) -> PlantResult:
    plan = plant_plan(problem, parts)
    if bound >= plan.objective * (1 - EXACT_PROOF):
        return PlantResult(
            status="optimal", method=method, plans=(plan,), chosen=0, bound=plan.objective
        )
    bound = tidy(bound * (1 - ROUNDING))
    gap = 1 - bound / plan.objective
    return PlantResult(
        status="approximate", method=method, plans=(plan,), chosen=0, gap=gap, bound=bound
    )


def _without_plan(searches: Sequence[GroupSearch]) -> PlantResult:
    reasons = [search.no_plan for search in searches if search.best is None]
    reason = max(reasons, key=lambda each: each.is_proven)
    return PlantResult(
        status="infeasible" if reason.is_proven else "unknown",
        method=_method(searches),
        message=reason.message,
        bottleneck=reason.bottleneck,
    )


def _with_alternatives(
    problem: PlantProblem, result: PlantResult, parts: Sequence[GroupPlan], effort: Effort
) -> PlantResult:
    trade_off = problem.trade_off
    if trade_off is None:
        return result
    plans = [replace(result.plan, measure=tidy(measure_of(trade_off, parts)))]
    if problem.max_plans == 1 or plans[0].measure == 0:
        return replace(result, plans=tuple(plans))
    for other in alternatives(trade_off, parts, problem.max_plans - 1, effort):
        plans.append(
            replace(plant_plan(problem, other), measure=tidy(measure_of(trade_off, other)))
        )
    return replace(
        result, status="approximate", plans=tuple(plans), gap=result.gap or 0.0, message=_SAMPLE
    )


def _method(searches: Sequence[GroupSearch]) -> str:
    methods = dict.fromkeys(method for search in searches for method in search.methods)
    return ", ".join(methods) or INDEPENDENT
