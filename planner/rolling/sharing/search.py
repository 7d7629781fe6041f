"""The search for a joint plan, and the second looks that make up for one that stopped short."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.uncertainty.problem import UncertainProblem
from planner.lotsizing.plant.result import PlantResult
from planner.rolling.alerts.plan import NOTABLE_GAP
from planner.rolling.sharing.caps import take_turns
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.joint_problem import JointProblem
from planner.rolling.sharing.member import Member

TARGET_GAP = 0.001
# The next two are shares of the cost beside unit costs. Those are much the same in every plan, and
# often so large that a poor plan would pass for a good one beside them.
_AVOIDABLE_GAP = 0.005
_STUCK_GAP = 0.1
_PROVABLE_SIZE = 300
"""In items times periods. HiGHS seldom proves more than the relaxation does for a larger group."""
_PRICING_SECONDS = 5e-5
"""For each item and period."""
ERROR_KEYS = UncertainProblem.model_fields.keys() - DemandProblem.model_fields.keys()


def search(group: Group, problem: JointProblem) -> PlantResult:
    """The best plan that is found for the problem as it stands, with its bound and prices."""
    singles = [each.member for each in problem.translations]
    target_gap = usual_gap(singles)
    result = problem.solve(problem.items, target_gap=target_gap)
    # Taking turns needs no search, so it has a sensible start however slow the machine is.
    for find_starts in (_starts_with_fixed_buffers, partial(_starts_by_turns, group)):
        if not _may_be_stuck(result, singles, _avoidable_share(singles)):
            break
        if not (starts := find_starts(problem)):
            continue
        again = problem.solve(problem.items_from(starts), target_gap=target_gap)
        if again.plans and (not result.plans or again.plan.objective < result.plan.objective):
            result, again = again, result
        result = _with_bound_of(again, result)
    return _checked(problem, result, target_gap) if result.gap else result


def usual_gap(singles: Sequence[Member]) -> float:
    """The proven gap at which a search stops."""
    return min(TARGET_GAP, _AVOIDABLE_GAP * _avoidable_share(singles))


def _avoidable_share(singles: Sequence[Member]) -> float:
    plans = [member.alone.result.plan for member in singles if member.alone]
    whole = sum(plan.objective for plan in plans)
    avoidable = whole - sum(plan.cost_split.unit for plan in plans)
    return float(avoidable / whole) if whole >= avoidable > 0 else 1


def _checked(problem: JointProblem, result: PlantResult, target_gap: float) -> PlantResult:
    """A search that holds to the last plan sees other setup costs, so its proofs do not count. And
    if that plan is still good, it stops before it has looked for prices.

    A short search with the true costs supplies either. It replaces the plan only with a notably
    cheaper one.
    """
    items = problem.items
    if not any("start" in item for item in items):
        return result
    size = len(items) * len(items[0]["demand"])
    is_provable = size <= _PROVABLE_SIZE and not any("demand_sd" in item for item in items)
    seconds = problem.time_limit / 2
    if not is_provable or (result.gap or 0) <= NOTABLE_GAP:
        if any(any(each.price) for each in result.plan.resources):
            return result
        seconds = min(seconds, max(_PRICING_SECONDS * size, 0.1))
        target_gap = 0
    starts = problem.items_from([item.production for item in result.plan.items])
    true = problem.solve(starts, target_gap=target_gap, steadiness=0, time_limit=seconds)
    if not true.plans:
        return result
    is_same = true.plan.items == result.plan.items
    if is_same or true.plan.objective < (1 - NOTABLE_GAP) * result.plan.objective:
        return _with_bound_of(result, true)
    return _with_bound_of(true, result)


def _with_bound_of(other: PlantResult, result: PlantResult) -> PlantResult:
    """The result with another's bound for the same problem, and its prices, if that is higher."""
    if not result.gap or not other.plans or (other.bound or 0) <= (result.bound or 0):
        return result
    bound = min(other.bound or 0, result.plan.objective)
    pairs = zip(result.plan.resources, other.plan.resources, strict=True)
    priced = tuple(replace(ours, price=theirs.price) for ours, theirs in pairs)
    plan = replace(result.plan, resources=priced)
    return replace(result, plans=(plan,), bound=bound, gap=1 - bound / plan.objective)


def _starts_by_turns(group: Group, problem: JointProblem) -> Sequence[Sequence[float]]:
    """The lots that the items get by taking turns. The members stay as they were."""
    members = [each.member for each in problem.translations]
    problems = [member.model.problem for member in members]
    take_turns(group, members, ())
    starts = problem.starts()
    for member, uncapped in zip(members, problems, strict=True):
        assert member.alone is not None
        member.model.problem = uncapped
        member.take(member.alone)
    return starts


def _may_be_stuck(result: PlantResult, singles: Sequence[Member], avoidable: float) -> bool:
    """Where shortage has a cost, making too little always fits, as does last cycle's plan.

    A search that is cut short may return such a plan, with a shortage that no resource causes. With
    buffers it may also return none.
    """
    if not result.plans:
        has_buffers = any(member.model.has_curve for member in singles)
        return result.status == "unknown" and has_buffers
    if (result.gap or 0) <= min(NOTABLE_GAP, _STUCK_GAP * avoidable):
        return False
    alone = sum(sum(member.alone.result.plan.shortage) for member in singles if member.alone)
    return bool(sum(sum(plan.shortage) for plan in result.plan.items) > alone)


def _starts_with_fixed_buffers(problem: JointProblem) -> Sequence[Sequence[float]] | None:
    """The plant model is many times quicker for items without a curve of forecast error."""
    if not any("demand_sd" in item for item in problem.items):
        return None
    items = [
        {key: item[key] for key in item.keys() - ERROR_KEYS} | each.buffer_as_demand(item)
        for each, item in zip(problem.translations, problem.items, strict=True)
    ]
    result = problem.solve(items, target_gap=TARGET_GAP / 10, time_limit=problem.time_limit / 2)
    return [item.production for item in result.plan.items] if result.plans else None
