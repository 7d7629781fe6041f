"""The order that is asked about, and the stored plan that can explain it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.rolling.explaining.subject import Subject
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData, written
from planner.service.operator.level_schedule import read_level_schedules
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import Cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.editing.edit_log import outdated_among
from planner.store.inputs.snapshot import read_terms
from planner.store.orders.order_book import StoredOrder, get_order
from planner.store.queries.explaining import customer_orders_seen, first_quantity, shared_resources
from planner.store.queries.loads import resources_of
from planner.store.queries.plans import StoredPlan, read_plan, readable_cycle

_BASES = {
    "horizon": "It was committed because it is proven.",
    "fence": "It was committed because it was due for release.",
    "operator": "A person committed it.",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Found:
    """An order or a proposal. It has no `subject` if no stored plan holds it."""

    item: str
    level: int
    period_start: date
    quantity: float
    state: Literal["proposed", "committed"]
    basis: str
    order_id: int | None = None
    cycle_id: int | None = None
    subject: Subject | None = None
    notes: list[str] = field(default_factory=list)


def find_in_period(
    connection: Connection,
    settings: Settings,
    item: str,
    day: date,
    level: int,
    cycle_id: int | None = None,
) -> Found:
    """The order, or else the proposal, that a cycle shows for the period that holds `day`."""
    newest = readable_cycle(connection)
    cycle = newest if cycle_id is None else readable_cycle(connection, cycle_id)
    plan = read_plan(connection, cycle.cycle_id, item)
    is_current = cycle.cycle_id == newest.cycle_id
    schedules = read_level_schedules(connection, plan, None if is_current else cycle.cycle_id)
    if level > len(schedules):
        raise NotFound(f'"{item}" has no level {level}. Its last is {len(schedules)}.')
    periods = stored_periods(connection)
    start = periods.start(periods.index(day))
    slot = next((each for each in schedules[level - 1].slots if each.period_start == start), None)
    if slot and slot.order:
        return find_order(connection, settings, slot.order.order_id)
    if slot is None or slot.state != "proposed":
        raise NotFound(
            f'The plan of "{item}" has no order in {periods.label(periods.index(day))}. '
            "`planner show plan` lists its periods."
        )
    found = Found(
        item=item,
        level=level,
        period_start=start,
        quantity=slot.quantity,
        state="proposed",
        basis="It is only proposed, so a later cycle may change it.",
    )
    if is_current and outdated_among(connection, [item]):
        found.notes.append("The plan is older than an edit of its inputs, and does not hold it.")
    # A proposal's other choices are those that the planner still has.
    decided = [
        (schedule.level, offset)
        for schedule in schedules
        for offset, each in enumerate(schedule.slots)
        if each.state not in ("proposed", "free")
    ]
    return _with_plan(connection, settings, found, cycle, plan, decided)


def find_order(connection: Connection, settings: Settings, order_id: int) -> Found:
    """A committed order, with the plan that it came from, or else the current one."""
    order = get_order(connection, order_id)
    committed = first_quantity(connection, order.item, order_id) or order.quantity
    found = Found(
        item=order.item,
        level=order.level,
        period_start=order.period_start,
        quantity=order.quantity,
        state="committed",
        basis=_BASES[order.reason],
        order_id=order_id,
        notes=[] if order.status == "open" else [f"The order has since been {order.status}."],
    )
    if order.overtaken_on and order.reason == "fence":
        basis = f"It was committed as proven, and new data overtook that on {order.overtaken_on}."
        found = replace(found, basis=basis)
    cause = f"The plans of cycle {order.cycle_id} are no longer stored"
    with suppress(NotFound):
        cycle = readable_cycle(connection, order.cycle_id)
        cause = f"The plan of cycle {order.cycle_id} did not propose this order"
        plan = read_plan(connection, cycle.cycle_id, order.item)
        if _holds(plan, order, committed):
            if committed != order.quantity:
                found.notes.append(
                    f"It has since been amended to {written(order.quantity)}. This explains the "
                    f"{written(committed)} that were committed."
                )
            if order.reason == "horizon":
                found = replace(found, basis=f"{found.basis} {plan.summary.horizon_sentence}")
            return _with_plan(connection, settings, replace(found, quantity=committed), cycle, plan)
    with suppress(NotFound):
        cycle = readable_cycle(connection)
        plan = read_plan(connection, cycle.cycle_id, order.item)
        if _holds(plan, order, order.quantity):
            found.notes.append(
                f"{cause}, so this is its part in the plan of cycle {cycle.cycle_id}."
            )
            return _with_plan(connection, settings, found, cycle, plan)
    found.notes.append(f"{cause}, and the current plan does not hold it as a lot of its own.")
    return found


def _holds(plan: StoredPlan, order: StoredOrder, quantity: float) -> bool:
    levels = plan.levels or [plan.series]
    if order.merged or order.level > len(levels) or order.period_start not in plan.period_starts:
        return False
    offset = plan.period_starts.index(order.period_start)
    return levels[order.level - 1].production[offset] == quantity


def _with_plan(
    connection: Connection,
    settings: Settings,
    found: Found,
    cycle: Cycle,
    plan: StoredPlan,
    decided: Sequence[tuple[int, int]] = (),
) -> Found:
    item = found.item
    notes = list(found.notes)
    periods = stored_periods(connection)
    # A stale plan was made on an earlier day, of which only the period is known.
    as_of = plan.summary.first_period if plan.stale else cycle.as_of
    rules = replace(settings.rules(as_of), periods=periods)
    rules = replace(rules, window=max(rules.window, len(plan.period_starts)))
    subject = Subject(
        rules=rules,
        problem=plan.problem,
        levels=plan.levels or [plan.series],
        level=found.level,
        offset=plan.period_starts.index(found.period_start),
        buffering=plan.buffering,
        decided_since=decided,
        is_joint=plan.summary.method.startswith("plant"),
        gap=plan.summary.gap,
    )
    if plan.stale:
        notes.append(f"The plan is stale: the item has failed since cycle {plan.summary.cycle_id}.")
    else:
        subject = replace(
            subject,
            customer_orders=customer_orders_seen(connection, cycle.cycle_id, item),
            resources=shared_resources(connection, cycle.cycle_id, item),
        )
    if len(subject.resources) < len(resources_of(connection, cycle.cycle_id, item)):
        notes.append(
            "Not all of the item's resources are known as they were, so some are left out."
        )
    data = read_terms(connection, item) or ItemData(item, settings={})
    with suppress(BadData):  # The item has an alert for that, and the stored problem is sound.
        terms = ItemParameters(data, rules)
        subject = replace(
            subject,
            closed_days=tuple(data.plant.closed_days),
            lead_time_days=terms.lead_time_days,
            shelf_life=terms.shelf_life,
        )
    return replace(found, cycle_id=cycle.cycle_id, subject=subject, notes=notes)
