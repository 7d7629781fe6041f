"""Which column is the quantity that the table at hand means."""

from planner.files.cells import Cell, text_of
from planner.files.layout.columns.aliases import is_usual_header
from planner.files.layout.columns.date_words import date_meaning
from planner.files.layout.columns.item import ORDER_NUMBERS, contradiction, counts_rows, tie
from planner.files.layout.columns.money import has_cents, holds_money, is_priced
from planner.files.layout.columns.quantity_words import (
    QuantityMeaning,
    is_in_base_unit,
    quantity_meaning,
)
from planner.files.layout.headers import plain, without_unit
from planner.files.layout.layout import Combination, Field, Layout
from planner.files.layout.row_labels import label_role
from planner.files.values.numbers import is_number
from planner.files.wording import argument

# For each table, the kinds of quantity that it takes, from the best to the worst. Kinds between
# two commas are equally good.
_PLAIN = "quantity, count, units"
_PREFERENCES = {
    "forecasts": "forecast, quantity, count, demand|units|volume, vague, sales",
    "actuals": f"shipped|delivered, sold|actual, {_PLAIN}, invoiced, ordered, sales|volume, "
    "demand, vague",
    "stock": f"stock|actual, closing, {_PLAIN}, counted, available, open, demand|volume|vague",
    "receipts": "open, to come|closing, receipts, quantity, count, ordered, confirmed|delivery, "
    "units, received|delivered, demand|volume|vague",
    "customer_orders": "open, to come|closing, quantity, count, ordered, confirmed, units, "
    "demand|volume|vague",
}
_ORDERED = ("quantity", "count", "ordered", "confirmed", "units")
_FULFILLED = {
    "receipts": ("received", "delivered"),
    "customer_orders": ("shipped", "delivered", "delivery"),
}
"""What has to be taken off an ordered quantity to leave the open one."""
_MAY_BE_MONEY = ("sales", "vague")

Candidates = dict[int, QuantityMeaning]


def choose_quantity(layout: Layout, table: str) -> None:
    """Take the best column for `table`, and note its rivals or ask which one is meant."""
    if "quantity" in layout.fields:
        _describe_told(layout)
        return
    found = _candidates(layout, table)
    if "quantity" in layout.constants:
        for index in (i for i in found if plain(layout.header[i]) in ("quantity", "qty")):
            layout.questions["quantity"] = contradiction(layout, "quantity", index)
        return
    switches = [i for i in found if not found[i].counts and _is_switch(layout.cells(i))]
    amounts = {index: meaning for index, meaning in found.items() if index not in switches}
    if _ranks(layout, amounts, table):
        found = amounts
    ranks = _ranks(layout, found, table)
    if not ranks:
        return
    best = [index for index in ranks if ranks[index] == min(ranks.values())]
    best = [index for index in best if is_in_base_unit(layout.header[index])] or best
    best = [index for index in best if is_usual_header(layout.header[index])] or best
    chosen = best[0]
    kind = found[chosen].kind
    layout.fields["quantity"] = Field((chosen,), meaning=kind)
    doubts = list(dict.fromkeys(_better_columns(layout, found, chosen) + best))
    if len(doubts) > 1:
        layout.questions["quantity"] = tie(layout, "quantity", doubts)
    elif kind in _MAY_BE_MONEY and plain(layout.header[chosen]) != "count":
        _doubt_money(layout, chosen)
    if kind in _ORDERED or kind == "to come":
        _take_off_fulfilled(layout, found, table)
    if kind in _ORDERED and len(layout.fields["quantity"].columns) == 1:
        _doubt_switch(layout, chosen, table)
    rivals = [index for index in ranks if index not in layout.fields["quantity"].columns]
    if rivals and "quantity" not in layout.notes:
        layout.notes["quantity"] = (
            f"The quantity of {table} is not taken from {layout.titles(rivals[:6], ' or ')}. "
            "--column chooses another."
        )


def _candidates(layout: Layout, table: str) -> Candidates:
    """The free columns whose headers speak of quantities or money, without those that hold text."""
    found = {}
    for index in layout.named():
        header = layout.header[index]
        if not text_of(header).endswith(":") and (meaning := quantity_meaning(header)):
            is_money = holds_money(layout, index, meaning.counts)
            found[index] = QuantityMeaning("money") if is_money else meaning
    # What has arrived, or is still open, may be empty in all of the first rows.
    may_be_empty = ("open", *_FULFILLED[table]) if table in _FULFILLED else ()
    numeric = {
        index: meaning
        for index, meaning in found.items()
        if layout.mostly(index, _is_amount)
        or (meaning.kind in may_be_empty and not layout.cells(index))
    }
    if not any(meaning.kind != "money" and meaning.is_clear for meaning in numeric.values()):
        # With no better one, a column of bad values is taken, so that its cells get the blame.
        return {i: m for i, m in found.items() if i in numeric or m.is_clear}
    return numeric


def is_identifier(layout: Layout, index: int) -> bool:
    """Whether a column's numbers name things, and do not count them."""
    header = plain(layout.header[index])
    return (
        header in ORDER_NUMBERS
        or header.endswith(("id", "no", "number", "code", "year"))
        or label_role(layout.header[index]) is not None
        or bool((meaning := date_meaning(layout.header[index])) and meaning.names_time)
        or (len(layout.sample) > 3 and counts_rows(layout, index))
    )


def _is_amount(cell: Cell) -> bool:
    return is_number(cell) or text_of(cell) in ("-", "–")


def _is_switch(cells: list[Cell]) -> bool:
    """Whether a column such as "Shipped" says yes or no, and not how many."""
    values = set(map(text_of, cells))
    return "1" in values and values <= {"0", "1"}


def _ranks(layout: Layout, found: Candidates, table: str) -> dict[int, tuple[int, bool]]:
    """The place of each column that `table` can take. The lowest is best."""
    preferences = _PREFERENCES.get(table, _PLAIN).split(", ")
    places = {kind: place for place, kinds in enumerate(preferences) for kind in kinds.split("|")}
    ranks = {}
    for index, meaning in found.items():
        if meaning.kind not in places and meaning.kind != "money":  # Such as "Qty (available)".
            meaning = quantity_meaning(without_unit(layout.header[index])) or meaning
        if meaning.is_clear and meaning.kind in places:
            ranks[index] = (places[meaning.kind], not meaning.counts)
    return ranks


def _better_columns(layout: Layout, found: Candidates, chosen: int) -> list[int]:
    """The columns that are not taken by their headers, but cast doubt on the chosen one."""
    meaning = found[chosen]
    others = {index: each for index, each in found.items() if index != chosen}
    if meaning.kind in _ORDERED:
        return [i for i, each in others.items() if each.kind == "open" and not each.is_clear]
    if meaning.counts:
        return []
    units = {
        i: m for i, m in others.items() if m.kind not in ("money", "other", "stock", "forecast")
    }
    is_vague = meaning.kind in _MAY_BE_MONEY
    better = [i for i, each in units.items() if is_vague and (each.counts or not each.is_clear)]
    if has_cents(layout, chosen):  # Then whole numbers beside it may well be its units.
        unnamed = [i for i in layout.named() if i not in found and not is_identifier(layout, i)]
        rivals = [*units, *unnamed] if is_vague else [i for i in units if units[i].counts]
        better += [index for index in rivals if index not in better and _counts(layout, index)]
    return better


def _counts(layout: Layout, index: int) -> bool:
    is_whole = layout.mostly(index, lambda cell: text_of(cell).isdigit())
    return is_whole and not set(map(text_of, layout.cells(index))) <= {"0", "1"}


def _doubt_money(layout: Layout, index: int) -> None:
    """Such headers as Sales, Amount and Value stand as often over money as over units."""
    title = layout.title(index)
    if is_priced(layout, index):
        layout.questions["quantity"] = (
            f"{title} seems to be money, and money is no quantity. Export the units as well. "
            f"Only if it does count units, pass {layout.column_flag('quantity', index)}."
        )
    elif has_cents(layout, index):
        layout.notes["quantity"] = f"Check that {title} counts units: it has cents, as money has."


def _take_off_fulfilled(layout: Layout, found: Candidates, table: str) -> None:
    """Order lines that give what was ordered and what has arrived leave the difference open."""
    clear = {index: meaning.kind for index, meaning in found.items() if meaning.is_clear}
    fulfilled = [index for index, kind in clear.items() if kind in _FULFILLED.get(table, ())]
    ordered = [index for kind in _ORDERED for index in clear if clear[index] == kind]
    if not fulfilled or not ordered:
        return
    chosen = layout.fields["quantity"].columns[0]
    whole = chosen if chosen in ordered else ordered[0]
    same_unit = is_in_base_unit(layout.header[whole])
    fulfilled.sort(key=lambda index: is_in_base_unit(layout.header[index]) != same_unit)
    if is_in_base_unit(layout.header[fulfilled[0]]) != same_unit:
        whole = next((i for i in ordered if is_in_base_unit(layout.header[i]) != same_unit), whole)
    layout.fields["quantity"] = Field((whole, fulfilled[0]), Combination.DIFFERENCE, "open")


def _doubt_switch(layout: Layout, ordered: int, table: str) -> None:
    """Under "Received", a 1 may be one unit or a yes."""
    for index in layout.named():
        meaning = quantity_meaning(layout.header[index])
        if (
            meaning
            and meaning.kind in _FULFILLED.get(table, ())
            and _is_switch(layout.cells(index))
        ):
            both = argument(f"{layout.handle(ordered)}-{layout.handle(index)}")
            layout.fields["quantity"] = Field((ordered, index), Combination.DIFFERENCE, "open")
            layout.questions["quantity"] = (
                f"{layout.title(index)} holds only 0 and 1. If it counts units, pass --column "
                f"quantity={both}; if it says yes or no, {layout.where_flag(index, '1', '!=')}."
            )


def _describe_told(layout: Layout) -> None:
    """The user's word holds, but the report warns if the column looks like money."""
    told = layout.fields["quantity"]
    if told.meaning:
        return
    index = told.columns[0]
    meaning = quantity_meaning(layout.header[index])
    kind = meaning.kind if meaning else ""
    layout.fields["quantity"] = Field(told.columns, meaning=kind, is_told=True)
    if kind == "money" or holds_money(layout, index):
        layout.notes["quantity"] = (
            f"{layout.title(index)} looks like money. It is read as units, as --column says."
        )
