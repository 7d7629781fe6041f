"""Alerts that follow from a plan: shortages, surplus supply and commitments that no longer fit."""

from collections.abc import Iterator, Sequence

from planner.rolling.alerts.inputs import unit_value
from planner.rolling.alerts.misfit import misfit
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import in_period, written
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.netting.position import Position
from planner.rolling.outcome import Alert, ItemPlan, NewOrder

NOTABLE_GAP = 0.01


def plan_alerts(
    model: AnyModel, solution: AnySolution, plan: ItemPlan, new: Sequence[NewOrder]
) -> list[Alert]:
    alerts = [
        *_shortage(model.item, model.position, solution, plan),
        *_surplus(model.item, model.position, plan),
        *misfit(model, solution, new),
        *model.alerts(solution),
    ]
    if plan.gap and plan.gap > NOTABLE_GAP:
        objective = model.objective_in_words(solution)
        text = (
            f"The plan is not proven best: another might lower {objective} by up "
            f"to {plan.gap:.1%}. A larger time_limit may close the gap."
        )
        alerts.append(Alert("approximate", text))
    return alerts


def _shortage(
    item: ItemParameters, position: Position, solution: AnySolution, plan: ItemPlan
) -> Iterator[Alert]:
    shortage, rules = plan.series.shortage, item.rules
    if not any(shortage):
        return
    short = [offset for offset, quantity in enumerate(shortage) if quantity]
    first = f"{written(shortage[short[0]])} short in {rules.label(short[0])}"
    text = f"{first}: {_cause(item, position, plan, short[0])}."
    if len(short) > 1:
        size = f"{written(sum(shortage))} in all"
        if plan.problem.backlog_cost is not None:
            size = f"at most {written(max(shortage))} waiting"
        text += f" {rules.periods.counted(len(short))} fall short, with {size}."
    amount = plan.cost_split.shortage + solution.total_unserved * unit_value(item)
    yield Alert("shortage", text, amount)


def _cause(item: ItemParameters, position: Position, plan: ItemPlan, offset: int) -> str:
    made = offset
    for supply in reversed(position.levels):
        made -= supply.lead_time
        if made < 0:
            return "no new supply can arrive by then"
        if supply.fixed.get(made):
            committed = written(item.steps.units(supply.fixed[made]))
            return f"the order of {item.rules.label(made)} is committed at {committed}"
        if made in supply.fixed:
            return f"{item.rules.label(made)} is closed to new orders"
    capacity = in_period(plan.problem.capacity, made)
    if capacity is not None:
        lot = plan.series.production[made]
        least = plan.problem.lot_multiple or item.steps.size
        if capacity == 0:
            return f"{item.rules.label(made)} is a shutdown"
        if max(lot + least, plan.problem.min_lot) > capacity + item.steps.size / 2:
            return f"the capacity of {written(capacity)} allows no more"
    return "supplying it would cost more than the shortage does"


def _surplus(item: ItemParameters, position: Position, plan: ItemPlan) -> Iterator[Alert]:
    """Supply is surplus as far as the plan keeps it to the end and makes nothing after it.

    An order that is under way is named only if all of it is: a part may be due to a lot rule.
    """
    rules, ledger, last = item.rules, position.ledger, len(position.levels)
    coming = [(day, amount, 0) for level, day, amount in ledger.receipts if level == last]
    coming += [
        (*delivery.arrivals[-1], order.order_id)
        for delivery in ledger.deliveries
        if (order := delivery.order).level == last
        and order.status == "open"
        and order.period_start < rules.start(0)
        and (delivery.awaited or order.due_date > rules.as_of)
    ]
    taken = 0.0
    for day, amount, order_id in sorted(coming, reverse=True):
        offset, quantity = rules.offset(day), item.steps.units(amount)
        if day < ledger.cut or offset >= position.periods:
            continue
        surplus = round(min(quantity, _spare(position, plan, offset) - taken), 9)
        if surplus <= 0 or (order_id and surplus < quantity):
            continue
        taken += surplus
        holding = surplus * (item.number("holding_cost") or 0) * (position.periods - offset)
        why = f"is surplus: no demand to {rules.label(position.periods - 1)} needs it."
        if order_id:
            text = f"Order {order_id}, with {written(quantity)} still to come, {why}"
            advice = f"Stopping it would save {holding:,.2f} in holding cost."
            yield Alert("order_misfit", f"{text} {advice}", holding, order_id)
        else:
            text = f"{written(surplus)} of the receipt of {written(quantity)} on {day} {why}"
            yield Alert("surplus_receipt", f"{text} Reduce it, or bring it forward.", holding)


def _spare(position: Position, plan: ItemPlan, offset: int) -> float:
    """The stock that is never used from that period on; none if the plan still orders more."""
    supply = position.levels[-1]
    later = range(max(offset - supply.lead_time, 0), position.periods)
    if any(plan.inflows[-1][period] and period not in supply.fixed for period in later):
        return 0
    return min(
        plan.series.stock[period] - (in_period(plan.problem.safety_stock, period) or 0)
        for period in range(offset, position.periods)
    )
