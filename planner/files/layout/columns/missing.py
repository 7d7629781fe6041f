"""What to ask when no header names a column that the table needs."""

from planner.files.cells import filled, text_of
from planner.files.layout.columns.date import holds_dates
from planner.files.layout.columns.date_words import date_meaning
from planner.files.layout.columns.item import ORDER_NUMBERS, holds_stored_items
from planner.files.layout.columns.money import has_cents, holds_money
from planner.files.layout.columns.others import suits
from planner.files.layout.columns.quantity import is_identifier
from planner.files.layout.columns.quantity_words import quantity_meaning
from planner.files.layout.headers import REMARKS, plain
from planner.files.layout.layout import Field, Layout, NotAHeader
from planner.files.layout.row_labels import label_role
from planner.files.request import ImportRequest
from planner.files.values.date_labels import looks_like_date
from planner.files.values.numbered_periods import PERIOD_WORDS, period_number
from planner.files.values.numbers import is_number
from planner.files.wording import listed
from planner.store.importing.staging import is_required

_MOST_TRIED = 200
_WANTED_DATES = {
    "stock": "the day of the count",
    "receipts": "the day of arrival",
    "customer_orders": "the day on which the order is due",
}


def missing_columns(layout: Layout, request: ImportRequest) -> list[str]:
    """The columns that the table needs and the layout lacks. The item comes last."""
    in_header = {"long": (), "across": ("date", "quantity"), "down": ("item", "quantity")}
    needed = [column.name for column in request.table.c if is_required(column)]
    missing = [
        name for name in needed if not layout.has(name) and name not in in_header[layout.form]
    ]
    return sorted(missing, key=lambda name: name == "item")


def absence(layout: Layout, name: str) -> str:
    headers = filled(layout.header)
    return (
        f"there is no {name} column among {listed(headers)}"
        if headers
        else f"no header names the {name}"
    )


def general_advice(name: str) -> str:
    return f"Name it with --column {name}=HEADER, or give one for all rows with --set {name}=VALUE."


def ask_for(layout: Layout, name: str, request: ImportRequest) -> None:
    """Name the columns that could be `name`, and guess the first. With none, `NotAHeader`."""
    if name == "date":
        advice = _date_advice(layout, request)
    elif name == "quantity":
        advice = _quantity_advice(layout)
    elif name == "item":
        advice = _item_advice(layout, request)
    else:
        column = request.table.c[name]
        fitting = [
            i for i in _open_columns(layout) if layout.mostly(i, lambda cell: suits(cell, column))
        ]
        advice = _offer(layout, name, fitting)
    layout.questions[name] = f"{absence(layout, name)}. {advice}"


def _open_columns(layout: Layout) -> list[int]:
    return layout.unused()[:_MOST_TRIED]


def _offer(layout: Layout, name: str, candidates: list[int]) -> str:
    if not candidates:
        raise NotAHeader(f"{absence(layout, name)}. {general_advice(name)}")
    layout.fields[name] = Field((candidates[0],), is_told=True)
    return f"Name it with {layout.column_flags(name, candidates)}."


def _date_advice(layout: Layout, request: ImportRequest) -> str:
    table = request.table.name
    dated = [index for index in _open_columns(layout) if holds_dates(layout, index)]
    dated += [index for index in _open_columns(layout) if _numbers_periods(layout, index)]
    meanings = {index: date_meaning(layout.header[index]) for index in dated}
    wrong = [i for i, m in meanings.items() if m and m.is_clear and table in _WANTED_DATES]
    wrong += [i for i, m in meanings.items() if m and m.kind == "other" and i not in wrong]
    if candidates := [index for index in dated if index not in wrong]:
        return _offer(layout, "date", candidates)
    if "item" not in request.table.c:
        return _offer(layout, "date", wrong)
    today = request.plant.today
    wanted = _WANTED_DATES.get(table, f"the date of {table}")
    denial = f"{layout.titles(wrong[:6], ' or ')} is not {wanted}. " if wrong else ""
    layout.constants["date"] = str(today)
    if table == "stock":
        return (
            f"{denial}If this is today's count, pass --set date=today; for another day, give it "
            f"as in date={today}."
        )
    if wrong:
        return (
            f"{denial}Export that day as well. Only if the column holds it after all, pass "
            f"{layout.column_flags('date', wrong)}."
        )
    return general_advice("date")


def _numbers_periods(layout: Layout, index: int) -> bool:
    labels = [period_number(cell) for cell in layout.cells(index)]
    is_named = plain(layout.header[index]) in PERIOD_WORDS
    return bool(labels) and all(
        label and (is_named or label.word in PERIOD_WORDS - {"p", "m", "t"}) for label in labels
    )


def _quantity_advice(layout: Layout) -> str:
    numeric = [index for index in _open_columns(layout) if layout.mostly(index, is_number)]
    meanings = {index: quantity_meaning(layout.header[index]) for index in numeric}
    money = [i for i, m in meanings.items() if (m and m.kind == "money") or holds_money(layout, i)]
    named = [index for index in numeric if meanings[index] and index not in money]
    unnamed = [i for i in numeric if i not in money and not is_identifier(layout, i)]
    denial = f"{layout.titles(money[:6])}: money is no quantity. " if money else ""
    if money and not named and not unnamed:
        raise NotAHeader(f"{absence(layout, 'quantity')}. {denial}Export the units as well.")
    candidates = named or unnamed
    advice = _offer(layout, "quantity", candidates)
    if any(has_cents(layout, i) or ((m := meanings[i]) and not m.is_clear) for i in candidates):
        advice = f"{advice[:-1]}, if it counts in the units that the items are planned in."
    return denial + advice


def _item_advice(layout: Layout, request: ImportRequest) -> str:
    end = layout.quantity_columns[0] if layout.form == "across" else len(layout.header)
    labels = [
        index
        for index in _open_columns(layout)
        if index < end
        and layout.cells(index)
        and not layout.mostly(index, looks_like_date)
        and plain(layout.header[index]) not in REMARKS | ORDER_NUMBERS
    ]
    if stored := [index for index in labels if holds_stored_items(layout, index, request)]:
        return _offer(layout, "item", stored)
    if (
        layout.form == "across"
        and 1 < len(labels) < 5
        and _only_all_tell_rows_apart(layout, labels)
    ):
        layout.fields["item"] = Field(tuple(labels), is_told=True)
        return (
            f"Join the columns before the periods with {layout.column_flag('item', *labels)}, or "
            f"take one of them, as in item={layout.handle(labels[-1])}."
        )
    headers = {index: layout.header[index] for index in labels}
    labels = [
        i for i, cell in headers.items() if not quantity_meaning(cell) and not label_role(cell)
    ]
    labels.sort(key=lambda index: layout.mostly(index, is_number))  # Names are likelier.
    return _offer(layout, "item", labels)


def _only_all_tell_rows_apart(layout: Layout, labels: list[int]) -> bool:
    """Whether these are a pivot table's labels: unnamed, or with the last one repeating."""
    last = layout.cells(labels[-1])
    return not any(text_of(layout.header[index]) for index in labels) or len(set(last)) < len(last)
