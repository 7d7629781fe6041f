"""Adopting an alternative: its near periods are fixed, with or without an order.

A period without an order is held, because the next cycle would otherwise be free to fill it and
so return to the plan that the operator turned down.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.rolling.inputs.values import written
from planner.rolling.rules import Rules
from planner.service.operator.decisions import decision_rules, operator_order
from planner.service.operator.intent import (
    Conflict,
    DecisionOutcome,
    Intent,
    already_done,
    check_current,
)
from planner.service.operator.level_schedule import (
    LevelSchedule,
    PeriodStatus,
    read_level_schedules,
)
from planner.service.operator.orders import OrderRequest, apply_request
from planner.service.operator.overload import refusing_overload
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import Cycle
from planner.store.database import Database
from planner.store.orders import change_log, order_book
from planner.store.orders.holds import Hold, add_hold, remove_hold
from planner.store.queries.plans import StoredPlan, read_plan, readable_cycle

Action = Literal["commit", "hold", "keep", "amend", "cancel", "reopen"]
_TALLY: dict[Action, str] = {
    "commit": "committed",
    "reopen": "reopened and committed",
    "amend": "amended",
    "cancel": "cancelled",
    "hold": "held without an order",
    "keep": "kept",
}


@dataclass(frozen=True, slots=True)
class AdoptionStep:
    """What adopting does to one period. A `conflict` overturns an earlier commitment."""

    period_start: date
    action: Action
    quantity: float
    order_id: int | None
    conflict: bool
    message: str


@dataclass(frozen=True, slots=True)
class Adoption:
    """What adopting would do. `first_difference` counts periods from 1, against the chosen plan."""

    item: str
    alternative: int
    cycle_id: int
    steps: list[AdoptionStep]
    plan_periods: int
    first_difference: int | None

    @property
    def conflicts(self) -> list[AdoptionStep]:
        return [step for step in self.steps if step.conflict]


class CurrentPlan:
    """The current plan of an item, provided that its alternatives can still be trusted."""

    def __init__(self, connection: Connection, settings: Settings, item: str) -> None:
        self.cycle = readable_cycle(connection)
        self.plan = read_plan(connection, self.cycle.cycle_id, item)
        self.rules = decision_rules(connection, settings, self.cycle)
        _check_premises(connection, self.plan, self.cycle)
        self.schedule = read_level_schedules(connection, self.plan)[0]

    def adoption(self, alternative: int, periods: int | None) -> Adoption:
        plan = self.plan
        size = len(plan.period_starts)
        if not 1 <= alternative <= len(plan.alternatives):
            have = f"1 to {len(plan.alternatives)}" if plan.alternatives else "none"
            text = f'"{plan.item}" has no alternative {alternative}. It has {have}.'
            if plan.summary.method.startswith("plant"):
                text += " For those of its group, see `planner show group-alternatives`."
            raise NotFound(text)
        if periods is not None and not 1 <= periods <= size:
            raise BadInput(f"periods: {periods} does not fit. Use 1 to {size}.")
        return self.adoption_of(alternative, plan.alternatives[alternative - 1].production, periods)

    def adoption_of(self, alternative: int, lots: Sequence[float], periods: int | None) -> Adoption:
        """What it takes to follow these lots, which are the item's own alternative or a group's."""
        plan = self.plan
        size = len(plan.period_starts)
        near = self.schedule.slots[: periods or max(self.rules.commit_limit, 1)]
        steps = [self._step(period, lot) for period, lot in zip(near, lots, strict=False)]
        pairs = enumerate(zip(lots, plan.series.production, strict=True), 1)
        first = next((number for number, (lot, chosen) in pairs if lot != chosen), None)
        return Adoption(plan.item, alternative, self.cycle.cycle_id, steps, size, first)

    def more_stock(self, adoption: Adoption, stock: Sequence[float]) -> dict[date, float]:
        """How much more than the chosen plan an alternative holds in the periods that it fixes."""
        rows = zip(adoption.steps, stock, self.plan.series.stock, strict=False)
        return {step.period_start: theirs - chosen for step, theirs, chosen in rows}

    def _step(self, period: PeriodStatus, lot: float) -> AdoptionStep:
        order = period.order
        start = period.period_start
        order_id = order.order_id if order else None

        def step(action: Action, message: str, quantity: float = lot) -> AdoptionStep:
            conflict = action in ("amend", "cancel", "reopen")
            return AdoptionStep(start, action, quantity, order_id, conflict, message)

        if period.state in ("held", "cancelled"):
            if lot:
                return step(
                    "reopen", f"Reopen this {period.state} period and commit {written(lot)}"
                )
            return step("keep", "Stays without an order")
        if order is None:
            if lot:
                return step("commit", f"Commit an order of {written(lot)}")
            return step("hold", "Hold without an order")
        named = f"order {order.order_id}"
        due = max(
            self.rules.start(self.rules.offset(start) + self.schedule.lead_time), order.release_date
        )
        is_on_time = self.rules.offset(order.due_date) == self.rules.offset(due)
        # Every alternative was planned around the orders of earlier cycles.
        if order.cycle_id < self.plan.summary.cycle_id or (period.quantity == lot and is_on_time):
            return step("keep", f"Keep {named} of {written(period.quantity)}", period.quantity)
        if order.status != "open" or order.received_quantity or not is_on_time:
            raise Conflict(
                f"Order {order.order_id} has been moved, received or closed, so this alternative "
                "no longer fits. Run a cycle, and choose among the new alternatives."
            )
        if lot:
            return step("amend", f"Amend {named} from {written(order.quantity)} to {written(lot)}")
        return step("cancel", f"Cancel {named} of {written(order.quantity)}")


def _check_premises(connection: Connection, plan: StoredPlan, cycle: Cycle) -> None:
    """Refuse alternatives that were planned on data, or around orders, that have changed."""
    if plan.stale:
        raise Conflict(
            f'"{plan.item}" failed in cycle {cycle.cycle_id}, so its alternatives rest on old '
            "data. Mend what its alert names, and run a cycle."
        )
    for order in order_book.orders_changed_since(connection, plan.item, cycle.finished_at):
        came_in_full = order.status == "received" and order.received_quantity == order.quantity
        if order.cycle_id < plan.summary.cycle_id and not came_in_full:
            raise Conflict(
                f"The alternatives were planned around order {order.order_id}, which has changed "
                "since. Run a cycle, and choose among the new alternatives."
            )


def preview_adoption(
    connection: Connection, settings: Settings, item: str, alternative: int, periods: int | None
) -> Adoption:
    """What adopting would do to the first `periods`, by default `commit_limit` of them."""
    return CurrentPlan(connection, settings, item).adoption(alternative, periods)


def adopt(
    database: Database,
    settings: Settings,
    item: str,
    alternative: int,
    intent: Intent,
    *,
    periods: int | None = None,
    amend: bool = False,
) -> DecisionOutcome:
    """Fix the alternative's near periods, all or nothing.

    Args:
        alternative: Its number in the current cycle, from 1.
        periods: How many periods to fix. By default it is `commit_limit`.
        amend: Whether orders that the alternative contradicts may be changed. Otherwise they raise
            `Conflict`.
    """
    subject = f"alternative {alternative} "
    with database.write_alone() as connection:
        if done := already_done(connection, intent, "adopt", item, subject):
            return done
        check_current(connection, intent, item)
        current = CurrentPlan(connection, settings, item)
        adoption = current.adoption(alternative, periods)
        rules = current.rules
        if adoption.conflicts and not amend:
            raise Conflict(_conflict_message(adoption, rules))
        source = f"{subject}of cycle {adoption.cycle_id}"
        adopter = Adopter(
            connection, settings, rules, current.schedule, adoption, intent.actor, source
        )
        more_stock = current.more_stock(adoption, current.plan.alternatives[alternative - 1].stock)
        with refusing_overload(connection, item, more_stock, agreed=intent.overload):
            order_ids = [
                order_id for step in adoption.steps for order_id in adopter.carry_out(step)
            ]
        said = f"{source} {summary_of(adoption.steps, rules)}"
        change_id = change_log.log_change(
            connection,
            intent.actor,
            "adopt",
            item=item,
            note=intent.noted(said),
            token=intent.token,
        )
    return DecisionOutcome(f'"{item}": {said}.', change_id, order_ids)


def summary_of(steps: Sequence[AdoptionStep], rules: Rules) -> str:
    """How far the steps reach and what they did, for the log."""
    counts = Counter(step.action for step in steps)
    tally = ", ".join(f"{counts[key]} {word}" for key, word in _TALLY.items() if key in counts)
    last = rules.offset(max(step.period_start for step in steps))
    return f"fixed through {rules.label(last)} ({tally})"


def _conflict_message(adoption: Adoption, rules: Rules) -> str:
    lines = [
        f"{rules.label(rules.offset(step.period_start))}: {step.message}."
        for step in adoption.conflicts
    ]
    first = f"Alternative {adoption.alternative} conflicts with what is committed."
    return "\n".join(
        [first, *lines, "Nothing was changed. To agree, pass --amend, or amend in the API."]
    )


@dataclass(frozen=True, slots=True)
class Adopter:
    """Carries out the steps of one adoption. `source` names the alternative, for the log."""

    connection: Connection
    settings: Settings
    rules: Rules
    schedule: LevelSchedule
    adoption: Adoption
    actor: str
    source: str

    def carry_out(self, step: AdoptionStep) -> list[int]:
        """Take the step, and return the ids of the orders that it commits or changes."""
        connection = self.connection
        item = self.adoption.item
        start = step.period_start
        hold = Hold(item, self.schedule.level, start)
        changed = []
        if step.action == "hold":
            add_hold(connection, hold)
        elif step.order_id and step.action == "keep":
            self._confirm(step.order_id)
        elif step.order_id:
            request = OrderRequest(
                order_id=step.order_id,
                action=step.action,
                actor=self.actor,
                quantity=step.quantity if step.action == "amend" else None,
                note=self.source,
            )
            apply_request(connection, self.settings, request)
            changed.append(step.order_id)
        if step.action in ("commit", "reopen"):
            remove_hold(connection, hold)
            new = operator_order(connection, item, self.schedule, start, step.quantity, self.rules)
            order_ids = order_book.add_orders(connection, self.adoption.cycle_id, [new], self.actor)
            said = f"{written(step.quantity)} committed: {self.source}"
            change_log.explain_commits(connection, item, order_ids, said)
            changed += order_ids
        return changed

    def _confirm(self, order_id: int) -> None:
        """Make a kept order the operator's, so that no alert urges the plan they turned down."""
        order = order_book.get_order(self.connection, order_id)
        if order.status == "open" and order.reason != "operator":
            order_book.save_order(self.connection, replace(order, reason="operator"))
