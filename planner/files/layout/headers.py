"""What the columns of a table are called in other people's files."""

import re
import unicodedata
from functools import cache

from planner.files.reading.grid import Cell, filled, text_of
from planner.store.schema.input_tables import INPUT_TABLES

# For each column, groups of names from the most to the least telling.
_ALIASES = {
    "item": (
        "sku uniqueid itemid itemcode itemno itemnumber itemnr skuid skucode material materialno "
        "materialnumber materialcode materialid matnr productid productcode productno "
        "productnumber partno partnumber partid articleno articlenumber artikelnummer artikelnr "
        "materialnummer stockcode",
        "product part article artikel produkt articulo producto produit",
        "code id itemname productname series",
    ),
    "date": (
        "ds datum fecha day tag periodstart startdate weekstart weekstarting weekcommencing "
        "weekof forecastdate countdate duedate deliverydate receiptdate",
        "period periode week woche kw isoweek yearweek month monat yearmonth timestamp datetime "
        "from start due eta asof orderdate weekending",
    ),
    "end_date": ("periodend end until to",),
    "quantity": ("qty menge quantite cantidad", "y demand units amount value volume bedarf"),
    "description": ("itemdescription materialdescription productdescription bezeichnung", "name"),
    "lead_time": ("leadtimeperiods",),
    "min_lot": ("moq minlotsize minimumlot minimumlotsize minimumorderquantity",),
    "lot_multiple": ("ordermultiple multiple",),
    "setup_cost": ("orderingcost ordercost",),
    "holding_cost": ("carryingcost",),
}
_QUANTITIES = {
    "forecasts": ("forecast forecastqty forecastquantity fcst yhat prognose", "sales"),
    "actuals": ("actual actuals actualqty actualdemand sales sold shipped absatz", ""),
    "stock": (
        "stock stocklevel stockqty openingstock onhand onhandqty qtyonhand quantityonhand "
        "inventory bestand",
        "count balance",
    ),
    "receipts": ("openqty openquantity receipt receipts", "ordered orderqty"),
    "customer_orders": ("openqty openquantity", "ordered orderqty"),
}
_UNIT = re.compile(r"[(\[].*[)\]]")
_CHANGES_MEANING = re.compile(
    r"[(\[].*(?:\d|%|thousand|million|tsd|\bk\b|day|week|month|year|annu|hour)", re.IGNORECASE
)
_UNIT_NAME = re.compile(
    r"[-–$€£]|units?|pcs|pieces|each|ea|stk|stück|kg|litres|eur|usd|gbp|[ymd/.-]{8,10}",
    re.IGNORECASE,
)
_TOTAL = "totals?|subtotals?|sum|summe|zwischensumme|gesamt|gesamtsumme|gesamtergebnis|totale"
_TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL}|ergebnis|result|average|avg|mean)\b", re.IGNORECASE)
_TOTAL_LABEL = re.compile(
    rf"(?:grand|sub|row|column|overall)?(?:{_TOTAL}|average)(?:qty|quantity|units|all|general)?"
    "|overallresult"
)
WEEK_HEADERS = ("week", "woche", "kw", "isoweek")
REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "weekday"})
"""Headers of columns that hold no quantities, even among columns that do."""


def plain(cell: Cell) -> str:
    """A header without case, accents, punctuation or a unit that leaves its meaning alone."""
    text = text_of(cell)
    if not _CHANGES_MEANING.search(text):
        text = _UNIT.sub("", text)
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


@cache
def known_headers(table: str) -> dict[str, tuple[str, int]]:
    """For each plain header, the column that it names and its rank; the lowest rank is best."""
    known: dict[str, tuple[str, int]] = {}
    for column in INPUT_TABLES[table].columns:
        groups = _ALIASES.get(column.name, ())
        if column.name == "quantity":
            own, vague = _QUANTITIES[table]
            groups = (own, *groups, vague)
        for rank, names in enumerate((plain(column.name), *groups)):
            known |= dict.fromkeys(names.split(), (column.name, rank))
    if table == "items":
        known["limit"] = ("limit", 0)
    return known


def names_column(cell: Cell) -> bool:
    """Whether a cell is a usual header in any input table."""
    header = plain(cell)
    return any(header in known_headers(table) for table in INPUT_TABLES)


def is_units_row(cells: list[Cell]) -> bool:
    """Whether a row only gives units, none of which scales the numbers or names a time."""
    texts = filled(cells)
    return bool(texts) and all(_UNIT_NAME.fullmatch(text.strip("()[]")) for text in texts)


def is_total(cell: Cell) -> bool:
    """Whether a label says "total" and nothing more."""
    return bool(_TOTAL_LABEL.fullmatch(plain(cell)))


def total_of(cell: Cell) -> str | None:
    """What is left of a label such as "Bolts total", or `None` if it has no such word."""
    rest, count = _TOTAL_WORD.subn("", text_of(cell))
    return rest.strip(" :-") if count else None
