"""Adopting a group's alternative: each of its items adopts its part, in one transaction.

The parts fit the resources only together, so no item can be left out.
"""

from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.rolling.group_front import ItemPart
from planner.rolling.rules import Rules
from planner.service.operator.adoption import Adopter, Adoption, CurrentPlan, summary_of
from planner.service.operator.intent import (
    Conflict,
    DecisionOutcome,
    Intent,
    already_done,
    check_current,
    check_cycle,
)
from planner.service.operator.overload import refusing_joint_overload
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.orders.change_log import log_change
from planner.store.queries.group_alternatives import list_group_alternatives, read_parts
from planner.store.queries.plans import readable_cycle

_LISTED_CONFLICTS = 20


class GroupChoice(NamedTuple):
    """An alternative of a resource's front, and how many periods to fix: by default, as many as
    `commit_limit`."""

    resource: str
    alternative: int
    periods: int | None = None


@dataclass(frozen=True, slots=True)
class GroupAdoption:
    """What adopting would do to each item in the first `periods`.

    `first_difference` counts periods from 1, against the chosen plan. `shortage` is what the
    alternative leaves short in the periods that are fixed, in units.
    """

    resource: str
    alternative: int
    cycle_id: int
    periods: int
    plan_periods: int
    first_difference: int | None
    shortage: float
    items: list[Adoption]

    @property
    def conflict_count(self) -> int:
        return sum(len(each.conflicts) for each in self.items)


class _Share(NamedTuple):
    """One item's share in an adoption."""

    current: CurrentPlan
    part: ItemPart
    adoption: Adoption


def preview(
    connection: Connection, settings: Settings, choice: GroupChoice, intent: Intent
) -> GroupAdoption:
    """What adopting would do. It is refused as `adopt` would be, if things have moved on."""
    return _prepared(connection, settings, choice, intent)[0]


def adopt(
    database: Database,
    settings: Settings,
    choice: GroupChoice,
    intent: Intent,
    *,
    amend: bool = False,
) -> DecisionOutcome:
    """Fix the near periods of all the alternative's items, or of none.

    Each item gets an entry in the log, and one more entry stands for the whole.

    Args:
        amend: Whether orders that the alternative contradicts may be changed. Otherwise they raise
            `Conflict`.
    """
    subject = f'alternative {choice.alternative} for "{choice.resource}" of cycle '
    with database.write_alone() as connection:
        if done := already_done(connection, intent, "adopt", None, subject):
            return done
        whole, shares = _prepared(connection, settings, choice, intent)
        rules = shares[0].current.rules
        if whole.conflict_count and not amend:
            raise Conflict(_conflict_message(whole, rules))
        source = f"{subject}{whole.cycle_id}"
        more_stock = {
            part.item: current.more_stock(adoption, part.stock)
            for current, part, adoption in shares
        }
        order_ids = []
        with refusing_joint_overload(connection, more_stock, agreed=intent.overload):
            for current, _, adoption in shares:
                adopter = Adopter(
                    connection, settings, rules, current.schedule, adoption, intent.actor, source
                )
                for step in adoption.steps:
                    order_ids += adopter.carry_out(step)
                note = intent.noted(f"{source} {summary_of(adoption.steps, rules)}")
                log_change(connection, intent.actor, "adopt", item=adoption.item, note=note)
        steps = [step for adoption in whole.items for step in adoption.steps]
        items = f"{len(shares):,} item{'' if len(shares) == 1 else 's'}"
        said = f"{source}: {items} {summary_of(steps, rules)}"
        change_id = log_change(
            connection, intent.actor, "adopt", note=intent.noted(said), token=intent.token
        )
    return DecisionOutcome(f"Adopted {said}.", change_id, order_ids)


def _prepared(
    connection: Connection, settings: Settings, choice: GroupChoice, intent: Intent
) -> tuple[GroupAdoption, list[_Share]]:
    resource, number, periods = choice
    check_cycle(connection, intent)
    cycle_id = readable_cycle(connection).cycle_id
    front = list_group_alternatives(connection, cycle_id, resource)
    if not 1 <= number <= len(front):
        have = f"1 to {len(front)}" if front else "none"
        raise NotFound(f'"{resource}" has no alternative {number}. It has {have}.')
    window = len(front[0].load)
    if periods is None:
        periods = min(max(settings.commit_limit, 1), window)
    if not 1 <= periods <= window:
        raise BadInput(f"periods: {periods} does not fit. Use 1 to {window}.")
    parts = read_parts(connection, cycle_id, resource, number)
    if len(parts) != front[0].item_count:
        raise Conflict(
            f'An item that uses "{resource}" was merged into another since these alternatives '
            "were planned. Run a cycle, and choose among the new ones."
        )
    shares = []
    for part in parts:
        check_current(connection, intent, part.item)
        current = CurrentPlan(connection, settings, part.item)
        shares.append(_Share(current, part, current.adoption_of(number, part.production, periods)))
    adoptions = [share.adoption for share in shares]
    differences = filter(None, (each.first_difference for each in adoptions))
    whole = GroupAdoption(
        resource=resource,
        alternative=number,
        cycle_id=cycle_id,
        periods=periods,
        plan_periods=window,
        first_difference=min(differences, default=None),
        shortage=round(sum(sum(part.shortage[:periods]) for part in parts), 6),
        items=adoptions,
    )
    return whole, shares


def _conflict_message(whole: GroupAdoption, rules: Rules) -> str:
    lines = [
        f'"{each.item}", {rules.label(rules.offset(step.period_start))}: {step.message}.'
        for each in whole.items
        for step in each.conflicts
    ]
    if len(lines) > _LISTED_CONFLICTS:
        lines[_LISTED_CONFLICTS:] = [f"A dry run lists all {len(lines):,}."]
    first = f"Alternative {whole.alternative} conflicts with what is committed."
    return "\n".join(
        [first, *lines, "Nothing was changed. To agree, pass --amend, or amend in the API."]
    )
