"""What a header says about the numbers below it: "Open Qty", "Net Sales", "Units Sold"."""

from typing import NamedTuple

from planner.files.cells import Cell
from planner.files.layout.headers import header_words, plain, without_unit, word_set

_COUNTS = word_set("qty qtys quantity quantities menge quantite cantidad kwmeng")
_UNITS = word_set("units pcs pieces stuck stk nos")
_PACKS = word_set("cases boxes cartons packs pallets bottles kg tonnes tons litres items")
"""They count something, but perhaps not the unit that an item is planned in."""
_MONEY = word_set(
    "revenue revenues turnover price cost costs profit margin tax vat discount rate valuation "
    "dollars money subtotal cogs gmv umsatz preis kosten betrag netwr val amt "
    "$ € £ ¥ ₹ usd eur gbp chf inr jpy cny cad aud lcy"
)
_VAGUE = word_set("value amount wert")
"""Alone they head a quantity in many a time series. With any other word they are money."""
# Numbers that are counted in units, but are no table's quantity.
_OTHER = word_set(
    "reserved blocked transit transfer inspection min max minimum maximum safety reorder return "
    "returns returned cancelled canceled rejected scrap out outgoing incoming per lower upper "
    "previous last prior ly cumulative ytd average avg difference variance error days"
)
# In the order of precedence: "Open Order Qty" is open. The first list may stand alone as a header;
# the second needs a word for counting, as "Order" alone is a number and "Delivery" a date.
_QUALIFIERS = {
    "open": ("open outstanding remaining remainder remain pending still offen offene undelivered "
             "unshipped unfulfilled backlog backorder backordered", "due"),
    "forecast": ("forecast forecasts forecasted fcst yhat prognose", "predicted projected"),
    "available": ("available free", ""),
    "counted": ("counted", ""),
    "closing": ("closing ending", "balance bal"),
    "received": ("received wemng", "gr"),
    "delivered": ("delivered", ""),
    "shipped": ("shipped dispatched despatched fulfilled", "ship shipment issued"),
    "invoiced": ("", "invoiced billed invoice"),
    "stock": ("stock hand soh inventory inventoried bestand unrestricted labst physical "
              "lagerbestand", ""),
    "opening": ("", "opening"),
    "ordered": ("ordered", "order orders"),
    "sold": ("sold absatz consumption usage", "sales sale"),
    "actual": ("actual actuals", ""),
    "demand": ("demand bedarf", ""),
    "confirmed": ("", "confirmed scheduled expected planned plan requested required"),
    "delivery": ("", "delivery"),
    "receipts": ("receipts", "receipt"),
}  # fmt: skip
_ALONE = {
    "sales": "sales",
    "volume": "volume",
    "y": "demand",
    "count": "vague",
    "balance": "vague",
    "receipt": "vague",
    "onorder": "ordered",
    "openingstock": "stock",
    "openinginventory": "stock",
    "closingbalance": "closing",
    "stockbalance": "stock",
    "stockcount": "stock",
    "stocklevel": "stock",
    "inventorylevel": "stock",
    "unrestricteduse": "stock",
    "unrestrictedusestock": "stock",
    **dict.fromkeys(_VAGUE, "vague"),
}
_TO_COME = word_set("deliver delivered receive received ship shipped")
_BARE_FILLERS = word_set("on in total sum of to be current")
_FILLERS = _BARE_FILLERS | word_set(
    "net the no number item line product purchase po so base unit uom sku measure use level "
    "customer supplier vendor each ea volume bill"
)
_BARE_VOCABULARY = _BARE_FILLERS.union(
    _TO_COME, *(bare.split() for bare, _ in _QUALIFIERS.values())
)
_BASE_UNIT = ("base", "insku", "stockuom", "inventoryunit")
_VOCABULARY = _FILLERS.union(
    _COUNTS, _UNITS, _MONEY, _VAGUE, _OTHER, _TO_COME,
    *(group.split() for pair in _QUALIFIERS.values() for group in pair),
)  # fmt: skip


class QuantityMeaning(NamedTuple):
    kind: str
    """A key of `_QUALIFIERS` or a value of `_ALONE`; "money"; "to come" for "Qty to Deliver";
    "other"; or, with nothing but a word for counting, "quantity", "count" or "units"."""
    counts: bool = False
    """Whether a word such as Qty says that these are units."""
    is_clear: bool = True
    """Whether every word is understood."""


def quantity_meaning(header: Cell) -> QuantityMeaning | None:
    """
    >>> [quantity_meaning(h).kind for h in ("Qty to Deliver", "Units Sold", "Sales (EUR)")]
    ['to come', 'sold', 'money']
    >>> quantity_meaning("Qty (000s)").is_clear, quantity_meaning("Sales Order")
    (False, None)
    """
    words = header_words(header, _VOCABULARY)
    if not _MONEY.isdisjoint(words):
        return QuantityMeaning("money")
    if plain(header) in _ALONE and _COUNTS.union(_UNITS).isdisjoint(words):
        return QuantityMeaning(_ALONE[plain(header)])
    # Brackets count only for the words in them that are known: "(open)", but not "(kg)".
    outside = header_words(without_unit(header), _VOCABULARY)
    known = [word for word in words if word in outside or word in _VOCABULARY]
    if not _VAGUE.isdisjoint(outside) and plain(header) in _VAGUE:
        return QuantityMeaning("vague")
    if not _VAGUE.isdisjoint(known) or ("sales" in known and {"net", "gross"} & set(known)):
        return QuantityMeaning("money") if _COUNTS.isdisjoint(known) else _counted(known, header)
    if any(word in _COUNTS or word in _UNITS or "qty" in word for word in known):
        return _counted(known, header)
    return _bare(known)


def is_in_base_unit(header: Cell) -> bool:
    """Whether a header says that its numbers are in the stock's own unit, whatever the order's."""
    text = "".join(header_words(header))
    meaning = quantity_meaning(header)
    return bool(meaning and meaning.counts) and any(mark in text for mark in _BASE_UNIT)


def _counted(words: list[str], header: Cell) -> QuantityMeaning:
    is_clear = all(word in _VOCABULARY for word in words)
    if not _VAGUE.isdisjoint(words):
        return QuantityMeaning("money")
    if "uom" in words or "unit" in words:  # "Qty in Stock UOM" says nothing about stock.
        place = words.index("uom" if "uom" in words else "unit")
        if place > 1 and words[place - 2] == "in":
            words = words[: place - 2] + words[place + 1 :]
    if words[:2] == ["in", "qty"] or not _OTHER.isdisjoint(words):
        return QuantityMeaning("other", True, is_clear)
    kind = _qualifier(words, with_count=True)
    if kind is None and _COUNTS.isdisjoint(words):
        kind = "units"
    return QuantityMeaning(
        kind or ("quantity" if plain(header) == "quantity" else "count"), True, is_clear
    )


def _bare(words: list[str]) -> QuantityMeaning | None:
    if not words or words[-1] == "to" or not _OTHER.isdisjoint(words):  # "Sold-to" is a customer.
        return None
    if "sales" in words and set(words) <= _BARE_FILLERS | {"sales", "forecast", "actual"}:
        return QuantityMeaning("sales", is_clear=False)
    if not _PACKS.isdisjoint(words):
        return QuantityMeaning("units", is_clear=False)
    kind = _qualifier(words, with_count=False)
    if kind and _BARE_VOCABULARY.issuperset(words):
        return QuantityMeaning(kind)
    return QuantityMeaning(kind, is_clear=False) if kind == "sold" and "to" not in words else None


def _qualifier(words: list[str], with_count: bool) -> str | None:
    if "to" in words:
        verbs = words[words.index("to") :]
        if _TO_COME.isdisjoint(verbs):
            return "other" if with_count else None  # Such as "to invoice".
        return "open" if "still" in words else "to come"
    for kind, (alone, beside_count) in _QUALIFIERS.items():
        group = f"{alone} {beside_count}" if with_count else alone
        if not word_set(group).isdisjoint(words):
            return kind
    return None
