"""The orders that the current plans propose, across items."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlalchemy import Connection

from planner.rolling.commit import order_dates
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData
from planner.rolling.rules import Rules
from planner.service.operator.decisions import decision_rules
from planner.service.settings import Settings
from planner.store.editing.edit_log import outdated_among
from planner.store.overview.proposals import (
    PlannedLots,
    dating_terms,
    planned_lots,
    proposing_items,
)
from planner.store.queries.paging import Page, PageRequest
from planner.store.queries.plans import readable_cycle

_USUAL_PERIODS = 4


@dataclass(frozen=True, slots=True)
class ProposedOrder:
    """A lot of the plan of `cycle_id`, with the days that it would get if it were committed now.

    `is_outdated` says that the plan is older than an edit of the item, or of what it shares.
    """

    item: str
    level: int
    period_start: date
    quantity: float
    release_date: date
    due_date: date
    cycle_id: int
    is_outdated: bool = False


def usual_last_day(connection: Connection, settings: Settings) -> date:
    """The end of the few periods that the list shows unless it is told otherwise."""
    rules = decision_rules(connection, settings, readable_cycle(connection))
    return rules.start(max(_USUAL_PERIODS, rules.fence + 1)) - timedelta(days=1)


def proposal_page(
    connection: Connection, settings: Settings, until: date, part: PageRequest, item: str | None
) -> Page[ProposedOrder]:
    """By item, the proposals for periods that begin by `until`. `part` counts items."""
    cycle = readable_cycle(connection)
    rules = decision_rules(connection, settings, cycle)
    names = proposing_items(connection, cycle, until, part, item)
    plans = planned_lots(connection, cycle.cycle_id, names.rows, rules.start(0))
    terms = dating_terms(connection, names.rows)
    rows: list[ProposedOrder] = []
    for name in names.rows:
        with suppress(BadData):  # Its lead time has been spoilt since, so it can take no order.
            proposals = _proposals(terms[name], plans[name], rules, until, cycle.cycle_id)
            rows += sorted(proposals, key=lambda each: (each.period_start, each.level))
    outdated = outdated_among(connection, names.rows)
    rows = [replace(row, is_outdated=True) if row.item in outdated else row for row in rows]
    return Page(rows, names.next_offset)


def _proposals(
    data: ItemData, plan: PlannedLots, rules: Rules, until: date, cycle_id: int
) -> Iterator[ProposedOrder]:
    last = rules.offset(until)
    for level, lots in plan.lots.items():
        for offset, lot in enumerate(lots, rules.offset(plan.first_period)):
            if lot and 0 <= offset <= last and (level, rules.start(offset)) not in plan.decided:
                release, due = order_dates(data, rules, level, offset, plan.lead_times[level - 1])
                yield ProposedOrder(
                    data.name, level, rules.start(offset), lot, release, due, cycle_id
                )
