"""Each level's counts: those in the table, and those that the table has since lost."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData, day, number
from planner.rolling.netting.history import counts_start
from planner.rolling.netting.memory import Count
from planner.rolling.netting.supply import stored_level
from planner.rolling.rules import Rules


def read_counts(item: ItemParameters, level_count: int) -> list[list[Count]]:
    """Each level's counts up to today, oldest first.

    A level without one starts from 0 in the item's first period, so that the orders committed
    since are not forgotten.
    """
    rows: dict[int, list[tuple[date, object]]] = defaultdict(list)
    for level, when, quantity in item.data.counts:
        checked = stored_level(level, f"stock, {when}", level_count)
        counted = day(when, "stock, date")
        if counted <= item.rules.as_of:
            rows[checked].append((counted, quantity))
    first_day = min(item.data.first_planned or date.max, item.rules.start(0))
    return [
        _level_counts(item, rows[level]) or [Count(first_day, 0, is_real=False)]
        for level in range(1, level_count + 1)
    ]


def _level_counts(item: ItemParameters, rows: list[tuple[date, object]]) -> list[Count]:
    by_day = dict(rows)
    counts = []
    for counted in sorted(by_day):
        try:
            units = number(by_day[counted], f"stock, {counted}, quantity", signed=True)
        except BadData:
            if counted == max(by_day):
                raise
            continue  # Counting again mends a bad count.
        counts.append(Count(counted, item.steps.of(units)))
    return counts


def counts_to_compare(
    stored: list[Count], remembered: Sequence[Count], rules: Rules
) -> list[Count]:
    """The counts from the last one whose verdict is settled, with the verdicts they had.

    The table has the last word on a quantity. A remembered count that is newer than all of the
    table's was deleted as a mistake; an older one was only replaced.
    """
    latest = stored[-1]
    if not latest.is_real:
        return stored
    known = {count.day: count for count in remembered if count.day <= latest.day}
    if known and not remembered[0].is_real and stored[0].day <= remembered[0].day:
        known = {}
    if not known:
        before = sum(count.day < counts_start(rules) for count in stored)
        return stored[max(before - 1, 0) :]
    first_day = min(known)
    for count in stored:
        if count.day in known:
            if count.amount != known[count.day].amount:
                verdict = known[count.day] if count.day == first_day else count
                known[count.day] = replace(verdict, amount=count.amount)
        elif count.day > first_day:
            known[count.day] = count
    return [known[counted] for counted in sorted(known)]


def counts_to_remember(counts: list[Count], rules: Rules) -> list[Count]:
    """The counts that the next cycle compares again, after the one that it starts from.

    Those of the current period tell what it has sold. The newest stays open for a week as well,
    because the actuals that explain it may come later than it does.
    """
    if len(counts) == 1 or counts[-1].day < counts_start(rules):
        return counts[-1:]
    settled = sum(count.day <= rules.start(0) for count in counts[:-1])
    return counts[max(settled - 1, 0) :]
