"""A group of items through the cycle: net, solve, commit, and say what needs a person."""

from dataclasses import dataclass

from planner.rolling.alerts.plan import plan_alerts
from planner.rolling.commit import orders_to_commit
from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.item_steps import NettedItem, NewPlan, failure_of
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.outcome import GroupOutcome, ItemOutcome, ItemPlan, NewOrder
from planner.rolling.review import Review
from planner.rolling.rules import Rules
from planner.rolling.sharing.replan import replan_sharing


@dataclass(frozen=True, slots=True)
class Planned:
    """An item's plan, and the orders that follow from it."""

    solution: AnySolution
    plan: ItemPlan
    review: Review
    orders: list[NewOrder]


def replan_group(group: ItemGroup, rules: Rules, *, with_fronts: bool = True) -> GroupOutcome:
    """Plan a group's items: together if they use resources, and otherwise each by itself.

    Its plans and orders are the same without the group's alternatives, its fronts.
    """
    if not any(data.sharing for data in group.items):
        return GroupOutcome([replan(data, rules) for data in group.items])
    try:
        return replan_sharing(group, rules, with_fronts=with_fronts)
    except Exception as error:  # What can be laid on one item does not come this far.
        return GroupOutcome([failure_of(name, error) for name in group.names])


def replan(data: ItemData, rules: Rules) -> ItemOutcome:
    """Plan one item. Whatever goes wrong with it is its outcome, not an exception."""
    try:
        return _replan(data, rules)
    except Exception as error:
        return failure_of(data.name, error)


def solve_and_commit(model: AnyModel) -> Planned:
    """Solve a netted item around its commitments, and pick its new orders."""
    solution = model.solve([level.fixed for level in model.position.levels])
    plan = model.describe(solution)
    review = Review(model, solution)
    return Planned(solution, plan, review, orders_to_commit(model, plan, review))


def _replan(data: ItemData, rules: Rules) -> ItemOutcome:
    netted = NettedItem(data, rules)
    model = netted.model
    if not model.position.periods:
        return netted.without_plan()
    fingerprint = netted.fingerprint
    if data.previous and data.previous.fingerprint == fingerprint.after(()):
        return netted.unchanged()
    planned = solve_and_commit(model)
    plan = planned.plan
    plan.fingerprint = fingerprint.after(planned.orders)
    alerts = list(plan_alerts(model, planned.solution, plan, planned.review.advice, planned.orders))
    return netted.replanned(NewPlan(plan, planned.orders, alerts, planned.review.disproven()))
