"""Which column names the item."""

from planner.files.cells import text_of
from planner.files.layout.columns.aliases import aliases_of
from planner.files.layout.headers import plain, word_set
from planner.files.layout.layout import Field, Layout
from planner.files.request import ImportRequest

ORDER_NUMBERS = word_set(
    "po pono ponumber purchaseorder purchaseorderno purchaseordernumber purchasingdocument "
    "purchdoc ebeln bestellung einkaufsbeleg so sono sonumber salesorder salesordernumber "
    "salesdocument vbeln order orderno ordernumber orderid orderreference documentno "
    "productionorder workorder wo mo"
)
"""Headers of the column that names an order."""
_MATERIALS = word_set("material materialno materialnumber matnr")
_FIRST_ONLY_RANK = 3
"""From this rank on, a header is too vague to be said to contradict --set item."""


def choose_item(layout: Layout, request: ImportRequest) -> None:
    """Take the column with the most telling header, unless its values speak against it."""
    if "item" in layout.fields:
        return
    ranks = _ranks(layout, request.table.name)
    if "item" in layout.constants:
        for index in (index for index, rank in ranks.items() if rank < _FIRST_ONLY_RANK):
            layout.questions["item"] = contradiction(layout, "item", index)
        return
    candidates = [index for index in ranks if layout.cells(index)] or list(ranks)
    if len(candidates) > 1:
        candidates = _by_values(layout, candidates, ranks, request)
    if not candidates:
        return
    best = [
        index for index in candidates if ranks[index] == min(map(ranks.__getitem__, candidates))
    ]
    layout.fields["item"] = Field((best[0],))
    if len(best) > 1:
        layout.questions["item"] = tie(layout, "item", best)


def tie(layout: Layout, name: str, candidates: list[int]) -> str:
    """The question which of several columns to take."""
    return (
        f"{layout.titles(candidates[:6])} may each be the {name}. "
        f"Choose with {layout.column_flags(name, candidates)}."
    )


def contradiction(layout: Layout, name: str, index: int) -> str:
    return (
        f"{layout.title(index)} and --set both give the {name}. Drop --set, or pass "
        f"{layout.ignore_flag(index)}."
    )


def holds_stored_items(layout: Layout, index: int, request: ImportRequest) -> bool:
    names = request.plant.item_names()
    return layout.mostly(index, lambda cell: text_of(cell) in names)


def counts_rows(layout: Layout, index: int) -> bool:
    """Whether a column just numbers the rows."""
    texts = [text for cell in layout.cells(index) if (text := text_of(cell)).isdigit()]
    return bool(texts) and any(
        texts == [str(start + offset) for offset in range(len(texts))] for start in (0, 1)
    )


def _ranks(layout: Layout, table: str) -> dict[int, int]:
    aliases = aliases_of(table)
    return {
        index: alias.rank
        for index in layout.named()
        if not text_of(layout.header[index]).endswith(":")  # That is a label in a title.
        for alias in aliases.get(plain(layout.header[index]), ())
        if alias.column == "item"
        and not (plain(layout.header[index]) == "no" and counts_rows(layout, index))
    }


def _by_values(
    layout: Layout, candidates: list[int], ranks: dict[int, int], request: ImportRequest
) -> list[int]:
    """The candidates that are left after a look at their values."""
    first = min(candidates, key=ranks.__getitem__)
    others = [index for index in candidates if index != first]
    names = request.plant.item_names()
    if any(text_of(cell) in names for cell in layout.cells(first)):
        return candidates
    if stored := [index for index in others if holds_stored_items(layout, index, request)]:
        layout.notes["item"] = f"{layout.title(first)} is not the item: it holds no stored one."
        return stored
    codes = [index for index in others if ranks[index] < _FIRST_ONLY_RANK + 1]
    if codes and _numbers_order_lines(layout, first, codes):
        if plain(layout.header[codes[0]]) not in _MATERIALS:
            layout.questions["item"] = tie(layout, "item", [*codes, first])
        layout.notes["item"] = f"{layout.title(first)} is taken to number the orders' lines."
        return codes
    return candidates


def _numbers_order_lines(layout: Layout, index: int, others: list[int]) -> bool:
    """Whether "Item" is an order's line number, 10, 20, 30, as it is in SAP."""
    if plain(layout.header[index]) not in ("item", "itemno", "itemnumber"):
        return False
    texts = [text_of(cell) for cell in layout.cells(index)]
    if not texts or not all(len(text) <= 6 and text.isdigit() for text in texts):
        return False
    has_orders = any(plain(cell) in ORDER_NUMBERS for cell in layout.header)
    has_material = any(plain(layout.header[other]) in _MATERIALS for other in others)
    return has_orders or (has_material and all(text.endswith("0") for text in texts))
