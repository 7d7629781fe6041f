"""A group of items through the cycle: net, solve, commit, and say what needs a person."""

import logging
from dataclasses import dataclass

from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.alerts.demand import demand_alerts
from planner.rolling.alerts.plan import plan_alerts
from planner.rolling.alerts.stock import stock_alerts
from planner.rolling.alerts.supply import late_supply_alerts, supply_alerts
from planner.rolling.commit import orders_to_commit
from planner.rolling.fingerprint import Fingerprint
from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.models import model_for
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.netting.statement import statements
from planner.rolling.outcome import GroupOutcome, ItemOutcome, ItemPlan, NewOrder
from planner.rolling.review import Review
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.keeping import forecast_to_keep
from planner.rolling.uncertainty.steadiness import setups_of

log = logging.getLogger("planner")


@dataclass(frozen=True, slots=True)
class Planned:
    """An item's plan, and the orders that follow from it."""

    solution: AnySolution
    plan: ItemPlan
    review: Review
    orders: list[NewOrder]


def replan_group(group: ItemGroup, rules: Rules) -> GroupOutcome:
    """Plan a group's items. They share no resource, so each is planned by itself."""
    return GroupOutcome([replan(data, rules) for data in group.items])


def replan(data: ItemData, rules: Rules) -> ItemOutcome:
    """Plan one item. Whatever goes wrong with it is its outcome, not an exception."""
    try:
        return _replan(data, rules)
    except (BadData, InvalidProblem) as error:
        return ItemOutcome.failed(data.name, str(error))
    except MemoryError:
        text = "Its solver ran out of memory. Raise worker_memory_mb, or shorten the window."
        return ItemOutcome.failed(data.name, text)
    except Exception as error:
        log.debug("Planning %r raised.", data.name, exc_info=True, extra={"event": "item.crashed"})
        return ItemOutcome.failed(data.name, f"The solver failed: {error!r}")


def solve_and_commit(model: AnyModel) -> Planned:
    """Solve a netted item around its commitments, and pick its new orders."""
    solution = model.solve([level.fixed for level in model.position.levels])
    plan = model.describe(solution)
    review = Review(model, solution)
    return Planned(solution, plan, review, orders_to_commit(model, plan, review))


def _replan(data: ItemData, rules: Rules) -> ItemOutcome:
    if data.fault:
        raise BadData(data.fault)
    item = ItemParameters(data, rules)
    model = model_for(item)
    position = model.position
    alerts = [
        *stock_alerts(item, position),
        *supply_alerts(item, position),
        *demand_alerts(item, position),
    ]
    outcome = ItemOutcome(data.name, alerts, position=statements(item, position))
    outcome.issued = forecast_to_keep(item, position)
    setups = position.ledger.last_setups
    if not position.periods:
        outcome.memory = position.ledger.memory(None)
        return outcome
    fingerprint = Fingerprint(model)
    if data.previous and data.previous.fingerprint == fingerprint.after(()):
        outcome.unchanged = True
        alerts += data.previous.alerts
    else:
        planned = solve_and_commit(model)
        planned.plan.fingerprint = fingerprint.after(planned.orders)
        setups = setups_of(planned.plan, rules)
        outcome.plan = planned.plan
        outcome.orders = planned.orders
        outcome.overtaken = planned.review.disproven()
        alerts += plan_alerts(
            model, planned.solution, planned.plan, planned.review.advice, planned.orders
        )
    outcome.memory = position.ledger.memory(setups)
    alerts += late_supply_alerts(item, position, outcome.orders)
    return outcome
