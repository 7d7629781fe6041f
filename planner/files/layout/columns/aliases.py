"""What the input columns are called in other people's files, as `headers.plain` writes it.

A date or a quantity has too many names to list: see `date` and `quantity`.
"""

from functools import cache
from typing import NamedTuple

from planner.files.cells import Cell, text_of
from planner.files.layout.headers import plain, word_set
from planner.store.schema.input_tables import INPUT_TABLES

# For each column, groups of names from the most to the least telling.
_ALIASES = {
    "item": (
        "sku uniqueid itemid itemcode itemno itemnumber itemnr skuid skucode material materialno "
        "materialnumber materialcode materialid matnr productid productcode productno partno "
        "partnumber partid articleno articlenumber artikelnummer artikelnr materialnummer "
        "stockcode",
        "productnumber",
        "internalreference productinternalreference defaultcode productdefaultcode "
        "productiddefaultcode",
        "product part article artikel produkt articulo producto produit",
        "code id itemname productname series",
        "productvariant products no",
    ),
    "end_date": ("periodend end until to",),
    "description": ("itemdescription materialdescription productdescription bezeichnung", "name"),
    "lead_time": ("leadtimeperiods",),
    "min_lot": ("moq minlotsize minimumlot minimumlotsize minimumorderquantity",),
    "lot_multiple": ("ordermultiple multiple",),
    "setup_cost": ("orderingcost ordercost",),
    "holding_cost": ("carryingcost",),
}
# Names that count only if no other does, and only if the column's values can be read.
_TENTATIVE_ALIASES = {
    "end_date": "todate dateto validto lastday through bis",
    "description": "shorttext maktx materialkurztext itemname productname",
    "min_lot": "minimumorderqty minorderqty minorderquantity minimalquantity bstmi "
    "mindestlosgrosse",
    "lot_multiple": "roundingvalue multiplequantity qtymultiple bstrf rundungswert",
    "safety_stock": "safetystockquantity safetystockqty eisbe sicherheitsbestand",
    "reference": "salesorder salesorderno salesordernumber salesdocument orderreference order "
    "orderno ordernumber orderid documentno so sono sonumber vbeln auftrag ref",
}
HINTS = {
    "unit_cost": word_set("cost standardcost standardprice costprice valuationrate stprs"),
    "max_stock": word_set("maximumstock maximumstocklevel maxstocklevel maximuminventory mabst"),
    "discontinued_on": word_set("endoflife eol eoldate discontinueddate discontinuationdate"),
}
"""Names that may mean a column. Reading them would change plans unasked, so the report asks."""

_SHARED_COLUMNS = "item date end_date quantity scenario level"
_COSTS = "setup_cost unit_cost holding_cost lost_sale_cost backlog_cost"
_FIRST_COLUMNS = {
    "items": f"{_COSTS} description model capacity lead_time min_lot lot_multiple safety_stock "
    "future_demand unit_step time_limit max_plans choose plan_set expenditure_setup "
    "expenditure_unit expenditure_holding expenditure_limit block block_start stock_limit weight",
    "calendar": f"{_COSTS} capacity safety_stock",
    "discounts": "cost above factor",
    "scenarios": f"{_COSTS} probability",
    "levels": f"{_COSTS} name lead_time",
    **dict.fromkeys(("forecasts", "stock", "actuals", "receipts"), ""),
    "customer_orders": "",
    "closed_days": "resource",
}
_USUAL_DATES_AND_QUANTITIES = word_set(
    "date ds datum fecha day tag periodstart startdate weekstart weekstarting weekcommencing "
    "weekof forecastdate countdate duedate deliverydate receiptdate period periode week woche kw "
    "isoweek yearweek month monat yearmonth timestamp datetime from start due eta asof orderdate "
    "weekending quantity qty menge quantite cantidad y demand units amount value volume bedarf "
    "forecast forecastqty forecastquantity fcst yhat prognose sales actual actuals actualqty "
    "actualdemand sold shipped absatz stock stocklevel stockqty openingstock onhand onhandqty "
    "qtyonhand quantityonhand inventory bestand count balance openqty openquantity receipt "
    "receipts ordered orderqty orderquantity unrestricted"
)


class Alias(NamedTuple):
    column: str
    rank: int
    """The lowest is best."""
    is_tentative: bool


def is_later_column(table: str, column: str) -> bool:
    """Whether a column is younger than its table.

    A file may have had such a header all along, with another meaning. It imported then, so the
    column must never make it fail.
    """
    first_columns = _FIRST_COLUMNS.get(table)
    return first_columns is not None and column not in f"{_SHARED_COLUMNS} {first_columns}".split()


@cache
def aliases_of(table: str) -> dict[str, list[Alias]]:
    """For each plain header, the columns of an input table that it can name."""
    known: dict[str, list[Alias]] = {}
    for name in INPUT_TABLES[table].c.keys():  # noqa: SIM118 - Iterating gives columns.
        groups = (plain(name), *_ALIASES.get(name, ()))
        for rank, headers in enumerate((*groups, _TENTATIVE_ALIASES.get(name, ""))):
            is_tentative = rank == len(groups) or is_later_column(table, name)
            for header in headers.split():
                known.setdefault(header, []).append(Alias(name, rank, is_tentative))
    if table == "items":
        known["limit"] = [Alias("limit", 0, False)]
    return known


@cache
def _usual_headers() -> frozenset[str]:
    aliases = {
        header
        for table in INPUT_TABLES
        for header, found in aliases_of(table).items()
        if not all(alias.is_tentative for alias in found)
    }
    return _USUAL_DATES_AND_QUANTITIES | (aliases - {"no"})  # That one is as often a value.


def is_usual_header(cell: Cell) -> bool:
    """Whether a cell is a usual header in any input table."""
    return isinstance(cell, str) and not text_of(cell).isdigit() and plain(cell) in _usual_headers()


def usual_header_count(cells: list[Cell]) -> int:
    return sum(map(is_usual_header, cells))
