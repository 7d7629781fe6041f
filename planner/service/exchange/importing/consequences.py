"""What an import changes and what it leaves standing, in sentences for the report."""

from datetime import timedelta

from planner.files.request import ImportRequest
from planner.files.wording import amount, counted, listed
from planner.rolling.periods import Periods
from planner.store.importing.comparison import (
    CalendarEntry,
    calendar_entries,
    keyed_changes,
    receipts_before_count,
)
from planner.store.importing.replace_rules import Effect
from planner.store.importing.staging import Staged, default_of

_MOST_NAMED = 20
_WAYS_TO_CLEAR = {
    "items": "They stay, and are planned. To stop that, give each a discontinued_on, or pass "
    "--replace to keep only this file's items.",
    "forecasts": "They keep their stored rows. To clear them, pass --replace-dates for the file's "
    "dates, or --replace for the whole table.",
    "stock": "They keep their old counts. If they have none left, give each a row of 0; or pass "
    "--replace to keep only this file's counts.",
    "receipts": "They keep their stored receipts, each to arrive on its date. If the file is the "
    "whole list, pass --replace to clear them.",
}
TABLES_OF_ALL_ITEMS = tuple(_WAYS_TO_CLEAR)
"""Those in which a file is expected to have every item, so that one that it lacks is news."""


def about_defaults(staged: Staged, defaults: dict[str, int]) -> list[str]:
    parts = []
    for name, count in defaults.items():
        default = default_of(staged.table.c[name])
        parts.append(f"{name} in {counted(count, 'row')} ({_shown(default)})")
    return [f"Empty, and so set to the default: {'; '.join(parts)}."] if parts else []


def about_changed_values(staged: Staged) -> list[str]:
    """For the tables of settings, in which a row updates the stored one with its key."""
    if staged.table.name not in ("items", "scenarios", "levels"):
        return []
    changes = keyed_changes(staged)
    columns = listed((f"{name} in {n:,}" for name, n in changes.changed_values.items()), 30)
    changed = f"{changes.changed_rows:,} changed" + (f" ({columns})" if columns else "")
    notes = [f"Of its rows, {changes.new_rows:,} new and {changed}."]
    absent = [name for name in ("setup_cost", "holding_cost") if name not in staged.columns]
    if staged.table.name == "items" and changes.new_rows and absent:
        notes.append(f"The file has no {' or '.join(absent)}, so new items get 0.")
    return notes


def about_staying_rows(effect: Effect) -> list[str]:
    if not effect.staying:
        return []
    examples = [f"{r.item} on {r.date} ({_shown(r.quantity)})" for r in effect.staying_examples]
    rest = effect.staying - len(examples)
    return [
        f"{counted(effect.staying, 'stored row')} within the file's dates will stay, and count "
        f"beside it: {', '.join(examples)}{f' and {rest:,} more' if rest else ''}. To replace "
        "these dates for every item, pass --replace-dates."
    ]


def about_missing_items(table: str, items: list[str], are_removed: bool) -> list[str]:
    if not items:
        return []
    lacks = f"The file lacks {counted(len(items), 'stored item')}: {listed(items, _MOST_NAMED)}."
    return [f"{lacks} {f'Their {table} go.' if are_removed else _WAYS_TO_CLEAR[table]}"]


def about_receipts(staged: Staged, is_open_list: bool) -> list[str]:
    if is_open_list:
        return [
            "These are taken to be open orders, each awaited even after its date. If they have "
            "arrived, pass --set awaited=false."
        ]
    if "awaited" in staged.columns or not (early := receipts_before_count(staged)):
        return []
    return [
        f"{counted(early, 'row')} dated before the item's last count: taken to have arrived, and "
        "to be in that count. If these are open orders, pass --set awaited=true."
    ]


def about_partial_periods(staged: Staged, request: ImportRequest) -> list[str]:
    """A holiday entered in the calendar would shut its whole week."""
    periods = Periods(request.plant.period, request.plant.week_start)
    partial = [entry for entry in calendar_entries(staged) if _is_partial(entry, periods)]
    if not partial:
        return []
    first = periods.index(partial[0].first_day)
    last = periods.index(partial[0].last_day or partial[0].first_day)
    labels = " to ".join(map(periods.label, dict.fromkeys((first, last))))
    return [
        f"Only part of a {periods.kind} is covered by row {listed(str(e.row) for e in partial)}, "
        f"but a calendar row holds for whole {periods.kind}s: row {partial[0].row} for all of "
        f"{labels}. Import holidays and shutdowns into closed_days instead."
    ]


def _is_partial(entry: CalendarEntry, periods: Periods) -> bool:
    if periods.kind == "day":
        return False
    if periods.start(periods.index(entry.first_day)) != entry.first_day:
        return True
    if entry.last_day is None:  # A first day stands for its period, but may be a day off.
        return entry.capacity == 0
    following = entry.last_day + timedelta(days=1)
    return periods.start(periods.index(following)) != following


def _shown(value: object) -> str:
    if value is None:
        return "none"
    return amount(value) if isinstance(value, int | float) else str(value)
