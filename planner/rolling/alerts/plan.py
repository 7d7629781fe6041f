"""Alerts that follow from a plan: shortages, and supply or stock that is too much."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from planner.rolling.alerts.facts import facts_by_period, facts_of
from planner.rolling.alerts.misfit import misfit_alert
from planner.rolling.alerts.urgency import GAP_SHARE, quantities_can_wait, quantity_can_wait
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, in_period, written
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.netting.position import Position
from planner.rolling.outcome import Alert, ItemPlan, NewOrder
from planner.rolling.plan_status import gap_in_percent
from planner.rolling.review import Revision

NOTABLE_GAP = 0.01


class _Coming(NamedTuple):
    """Supply on its way to the last level. `order_id` is 0 for a receipt."""

    day: date
    amount: Amount
    order_id: int
    due: date


def plan_alerts(
    model: AnyModel,
    solution: AnySolution,
    plan: ItemPlan,
    advice: Revision | None,
    new: Sequence[NewOrder],
    causes: Mapping[int, str] | None = None,
) -> Iterator[Alert]:
    """`causes` explain the shortages, by period, that the item's own data does not."""
    item = model.item
    if any(plan.series.shortage):
        yield _shortage(model, solution, plan, causes or {})
    yield from _surplus(item, model.position, plan)
    if advice:
        yield misfit_alert(item, plan, advice, new)
    yield from model.alerts(solution)
    if all(alert.kind != "over_limit" for alert in solution.alerts):
        yield from _overstock(item, model.position, plan)
    if any(solution.waste):
        yield _expiry(item, model.position, solution.waste)
    if plan.gap and plan.gap > NOTABLE_GAP:
        yield _approximate(model, solution, plan.gap)


def _approximate(model: AnyModel, solution: AnySolution, gap: float) -> Alert:
    worth = gap * model.objective_share(solution)
    share = f"{worth:.1%}" if worth >= 0.001 else "under 0.1%"
    in_cost = "" if worth == gap else f", which is {share} of the plan's cost"
    return Alert(
        "approximate",
        f"The plan is not proven best: another might lower {model.objective_in_words(solution)} "
        f"by up to {gap_in_percent(gap)}{in_cost}. A larger time_limit may close the gap.",
        facts=f"{worth:.0%}",
        can_wait=worth < GAP_SHARE,
    )


def _shortage(
    model: AnyModel, solution: AnySolution, plan: ItemPlan, causes: Mapping[int, str]
) -> Alert:
    item = model.item
    position = model.position
    shortage = plan.series.shortage
    rules = item.rules
    short = [offset for offset, quantity in enumerate(shortage) if quantity]
    first = f"{written(shortage[short[0]])} short in {rules.label(short[0])}"
    cause = causes.get(short[0]) or _cause(item, position, plan, short[0], solution.is_capped)
    text = f"{first}: {cause}."
    if len(short) > 1:
        size = f"{written(sum(shortage))} in all"
        if item.has_backlog:
            size = f"at most {written(max(shortage))} waiting"
        text += f" {rules.periods.counted(len(short))} fall short, with {size}."
    amount = plan.cost_split.shortage + solution.total_unserved * item.unit_value
    return Alert(
        "shortage",
        text,
        amount,
        facts=facts_by_period(rules, shortage),
        # A backlog counts in every period that it waits, and lost sales only once.
        can_wait=quantities_can_wait(item, position, shortage),
    )


def _cause(
    item: ItemParameters, position: Position, plan: ItemPlan, offset: int, is_capped: bool
) -> str:
    """Follow the shortage back up the levels, to the first thing that stands in the way."""
    label = item.rules.label
    made = offset
    for level in reversed(position.levels):
        made -= level.lead_time
        if level.fixed.get(made):
            committed = item.steps.written(level.fixed[made])
            return f"the order of {label(made)} is committed at {committed}"
        if made in level.decided:
            return f"the order of {label(made)} is used up, and a period takes only one"
        if made < 0 or (level is position.levels[0] and made < item.schedule.first_arrival):
            return "no new supply can arrive by then"
        if made in level.fixed:
            return f"{label(made)} is closed to new orders"
    problem = plan.problem
    if item.schedule.shares.get(made) == []:
        return f"{label(made)} has no working day{' left' if made == 0 else ''}"
    capacity = in_period(problem.capacity, made)
    if capacity == 0 and not is_capped:
        return f"{label(made)} is a shutdown"
    if capacity is not None and not is_capped:
        step = problem.lot_multiple or item.steps.size
        next_lot = max(plan.series.production[made] + step, problem.min_lot)
        if next_lot > capacity + item.steps.size / 2:
            left = " that its working days leave" if made in item.schedule.shares else ""
            return f"the capacity of {written(capacity)}{left} allows no more"
    limits = [key for key in ("max_stock", "shelf_life") if item.number(key) is not None]
    if limits:
        return f"supplying it would break {' or '.join(limits)}, or cost more than the shortage"
    return "supplying it would cost more than the shortage does"


def _surplus(item: ItemParameters, position: Position, plan: ItemPlan) -> Iterator[Alert]:
    """Supply is surplus as far as the plan keeps it to the end and makes nothing after it.

    An order that is under way is named only if all of it is: a part may be due to a lot rule.
    """
    rules = item.rules
    taken = 0.0
    for coming in sorted(_coming(item, position), reverse=True):
        offset = rules.offset(coming.day)
        if coming.day < rules.as_of or offset >= position.periods:
            continue
        quantity = item.steps.units(coming.amount)
        surplus = round(min(quantity, _spare(position, plan, offset) - taken), 9)
        if surplus <= 0 or (coming.order_id and surplus < quantity):
            continue
        taken += surplus
        holding = surplus * (item.number("holding_cost") or 0) * (position.periods - offset)
        why = f"is surplus: no demand to {rules.label(position.periods - 1)} needs it."
        facts = facts_of("surplus", coming.order_id, coming.due, quantity, surplus)
        can_wait = quantity_can_wait(item, position, offset, surplus)
        if coming.order_id:
            text = f"Order {coming.order_id}, with {written(quantity)} still to come, {why}"
            advice = f"Stopping it would save {holding:,.2f} in holding cost."
            yield Alert(
                "order_misfit", f"{text} {advice}", holding, coming.order_id, facts, can_wait
            )
        else:
            text = f"{written(surplus)} of the receipt of {written(quantity)} on {coming.due} {why}"
            advice = "Reduce it, or bring it forward."
            yield Alert("surplus_receipt", f"{text} {advice}", holding, None, facts, can_wait)


def _coming(item: ItemParameters, position: Position) -> Iterator[_Coming]:
    """The receipts, and the orders that are past amending, which the review does not look at."""
    rules = item.rules
    last_level = len(position.levels)
    for receipt in position.ledger.supply.receipts:
        if receipt.level == last_level:
            yield _Coming(receipt.day, receipt.amount, 0, receipt.due)
    for delivery in position.deliveries:
        order = delivery.order
        is_under_way = order.merged or min(order.period_start, order.release_date) < rules.start(0)
        is_to_come = delivery.awaited or order.due_date > rules.as_of or order.merged
        if order.level == last_level and order.status == "open" and is_under_way and is_to_come:
            day, rest = delivery.arrivals[-1]
            yield _Coming(day, rest, order.order_id, order.due_date)


def _spare(position: Position, plan: ItemPlan, offset: int) -> float:
    """The stock that is never used from that period on; none if the plan still orders more."""
    level = position.levels[-1]
    later = range(max(offset - level.lead_time, 0), position.periods)
    if any(plan.inflows[-1][period] and period not in level.fixed for period in later):
        return 0
    buffer = plan.buffering.buffer if plan.buffering else 0
    return min(
        plan.series.stock[period]
        - max(in_period(plan.problem.safety_stock, period) or 0, in_period(buffer, period) or 0)
        for period in range(offset, position.periods)
    )


def _overstock(item: ItemParameters, position: Position, plan: ItemPlan) -> Iterator[Alert]:
    max_stock = item.number("max_stock")
    if max_stock is not None and (highest := max(plan.series.stock)) > max_stock:
        period = item.rules.label(list(plan.series.stock).index(highest))
        excess = [max(stock - max_stock, 0) for stock in plan.series.stock]
        yield Alert(
            "over_limit",
            f"Stock reaches {written(highest)} in {period}, above the max_stock of "
            f"{written(max_stock)}. What is in stock or on order causes that, and no new lot.",
            facts=facts_by_period(item.rules, excess, f"max_stock {max_stock}"),
            can_wait=quantities_can_wait(item, position, excess),
        )


def _expiry(item: ItemParameters, position: Position, waste: Sequence[float]) -> Alert:
    total = round(sum(waste), 9)
    first = next(offset for offset, quantity in enumerate(waste) if quantity)
    origin = "in stock or arriving now" if first == 0 else f"arriving in {item.rules.label(first)}"
    text = f"{written(waste[first])} of what is {origin} will outlive its shelf life unsold"
    if total != waste[first]:
        text += f", and {written(total)} in all"
    remedy = "Sell it sooner, or order less."
    return Alert(
        "expiry",
        f"{text}. {remedy}",
        total * (item.number("unit_cost") or 0),
        facts=facts_of(total),
        can_wait=quantities_can_wait(item, position, waste),
    )
