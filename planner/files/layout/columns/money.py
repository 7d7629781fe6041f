"""Signs in a column's values that it holds money, whatever its header says."""

import re

from planner.files.cells import Money, text_of
from planner.files.layout.headers import plain
from planner.files.layout.layout import Layout
from planner.files.values.numbers import has_currency_sign, readings

_CURRENCY_UNIT = re.compile(r"[(\[]?(?:[$€£]|eur|usd|gbp)[)\]]?", re.IGNORECASE)
_CENTS = re.compile(r"\d[.,](?!00)\d\d$")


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


def has_cents(layout: Layout, index: int) -> bool:
    return any(_CENTS.search(text_of(cell)) for cell in layout.cells(index))


def is_priced(layout: Layout, index: int) -> bool:
    """Whether a currency or a price beside a column suggests that it is each line's value."""
    headers = {other: plain(layout.header[other]) for other in layout.named() if other != index}
    if any("currency" in header or header == "wahrung" for header in headers.values()):
        return True
    prices = [
        i for i, header in headers.items() if "price" in header or header in ("rate", "preis")
    ]
    return any(has_cents(layout, index) or _are_multiples(layout, index, price) for price in prices)


def _are_multiples(layout: Layout, index: int, price_index: int) -> bool:
    """Whether each row's number is a whole multiple of its price."""
    ratios = []
    for cells in layout.sample:
        if max(index, price_index) < len(cells):
            value = readings(text_of(cells[index])).get("point")
            price = readings(text_of(cells[price_index])).get("point")
            if value and price and price != 1:
                ratios.append(value / price)
    return bool(ratios) and all(abs(r) < 1e15 and abs(r - round(r)) < 1e-6 for r in ratios)
