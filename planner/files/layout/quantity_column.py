"""Which column is the quantity that the table at hand means."""

import re

from planner.files.cells import Cell, Money, text_of
from planner.files.layout.headers import plain, without_unit
from planner.files.layout.item_column import contradiction, tie
from planner.files.layout.layout import Combination, Field, Layout
from planner.files.layout.quantity_words import QuantityMeaning, is_in_base_unit, quantity_meaning
from planner.files.values.numbers import has_currency_sign, is_number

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
_CURRENCY_UNIT = re.compile(r"[(\[]?(?:[$€£]|eur|usd|gbp)[)\]]?", re.IGNORECASE)

Candidates = dict[int, QuantityMeaning]


def choose_quantity(layout: Layout, table: str) -> None:
    """Take the best column for `table`, and note its rivals or ask which one is meant."""
    if "quantity" in layout.fields:
        _describe_told(layout)
        return
    found = quantity_candidates(layout)
    if "quantity" in layout.constants:
        for index in (i for i in found if plain(layout.header[i]) in ("quantity", "qty")):
            layout.questions["quantity"] = contradiction(layout, "quantity", index)
        return
    ranks = _ranks(layout, found, table)
    if not ranks:
        return
    best = [index for index in ranks if ranks[index] == min(ranks.values())]
    best = [index for index in best if is_in_base_unit(layout.header[index])] or best
    chosen = best[0]
    kind = found[chosen].kind
    layout.fields["quantity"] = Field((chosen,), meaning=kind)
    unclear = [index for index in found if _may_be_better(found[index], kind)]
    if len(best) > 1 or unclear:
        layout.questions["quantity"] = tie(layout, "quantity", unclear + best)
    elif kind in _MAY_BE_MONEY:
        _doubt_money(layout, chosen)
    if kind in _ORDERED or kind == "to come":
        _take_off_fulfilled(layout, found, table)
    rivals = [index for index in ranks if index not in layout.fields["quantity"].columns]
    if rivals and "quantity" not in layout.notes:
        layout.notes["quantity"] = (
            f"The quantity of {table} is not taken from {layout.titles(rivals[:6], ' or ')}. "
            "--column chooses another."
        )


def quantity_candidates(layout: Layout) -> Candidates:
    """The free columns whose headers speak of quantities or money, without those that hold text."""
    found = {}
    for index in layout.free():
        header = layout.header[index]
        if not text_of(header).endswith(":") and (meaning := quantity_meaning(header)):
            is_money = holds_money(layout, index, meaning.counts)
            found[index] = QuantityMeaning("money") if is_money else meaning
    numeric = {i: m for i, m in found.items() if layout.mostly(i, _is_amount)}
    if not any(meaning.kind != "money" and meaning.is_clear for meaning in numeric.values()):
        # With no better one, a column of bad values is taken, so that its cells get the blame.
        return {i: m for i, m in found.items() if i in numeric or m.is_clear}
    switches = [i for i in numeric if not numeric[i].counts and _is_switch(layout.cells(i))]
    if any(meaning.counts for meaning in numeric.values()):
        return {index: numeric[index] for index in numeric if index not in switches}
    return numeric


def holds_money(layout: Layout, index: int, header_counts: bool = False) -> bool:
    """Whether a column's cells have a currency, or stand under a row of units that has one.

    A workbook's format alone does not outweigh a header such as Qty: it is easily set by mistake.
    """
    cells = layout.cells(index)
    return (
        any(isinstance(cell, str) and has_currency_sign(text_of(cell)) for cell in cells)
        or (not header_counts and any(isinstance(cell, Money) for cell in cells))
        or any(_CURRENCY_UNIT.fullmatch(text_of(cell)) for cell in cells[:1])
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


def _may_be_better(meaning: QuantityMeaning, chosen_kind: str) -> bool:
    """Whether a column that is not taken casts doubt on the chosen one."""
    if chosen_kind in _MAY_BE_MONEY:
        return meaning.kind not in ("money", "other", "stock", "forecast", *_MAY_BE_MONEY) and (
            meaning.counts or not meaning.is_clear
        )
    return not meaning.is_clear and meaning.kind == "open" and chosen_kind in _ORDERED


def _doubt_money(layout: Layout, index: int) -> None:
    """ "Sales", "Amount" and "Value" are as often money as units. Look for other signs."""
    title = layout.title(index)
    headers = [plain(layout.header[other]) for other in layout.free()]
    has_currency = any("currency" in header or header == "wahrung" for header in headers)
    has_price = any("price" in header or header in ("rate", "preis") for header in headers)
    has_cents = any(re.search(r"\d[.,](?!00)\d\d$", text_of(cell)) for cell in layout.cells(index))
    is_amount = plain(layout.header[index]) != "sales"
    if has_currency or (has_price and (has_cents or is_amount)):
        layout.questions["quantity"] = (
            f"{title} seems to be money, and money is no quantity. Export the units as well. "
            f"Only if it does count units, pass {layout.column_flag('quantity', index)}."
        )
    elif has_cents:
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
