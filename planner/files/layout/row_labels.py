"""Columns that no table stores, but that change what a row says: its unit, site or status."""

from enum import Enum, auto
from typing import NamedTuple

from planner.files.cells import Cell, text_of
from planner.files.layout.headers import header_words, plain, word_set
from planner.files.layout.layout import MOST_NAMED_COLUMNS, Layout
from planner.files.values.columns import TRUTHS
from planner.files.values.numbers import is_number


class Role(Enum):
    UNIT = auto()
    SITE = auto()
    BIN = auto()
    """A place or a batch within a site."""
    STATUS = auto()


class Status(Enum):
    """What a status word says about its row."""

    OPEN = auto()
    DONE = auto()
    VOID = auto()
    """Cancelled, a draft, or stock that cannot be used."""
    STANDING = auto()
    """Not void, and nothing more is known: a "Cancelled" that says no."""
    FORECAST = auto()
    ACTUAL = auto()
    OTHER_FIGURE = auto()
    """A budget, a return, a purchase or money, among rows of demand."""
    ACTIVE = auto()
    OBSOLETE = auto()
    """This and `ACTIVE` describe the item, not the row."""
    UNKNOWN = auto()


# In the order of precedence: "Partly received" is open, and "Cancelled order" is void.
_STATUS_WORDS = {
    Status.OBSOLETE: word_set("obsolete discontinued inactive eol retired archived disabled "
                              "phased phaseout delisted auslauf"),
    Status.ACTIVE: word_set("active aktiv enabled"),
    Status.VOID: word_set("cancel cancelled canceled void voided deleted rejected draft rfq quote "
                          "quotation storniert blocked quarantine quarantined damaged scrap "
                          "expired inspection gesperrt"),
    Status.OPEN: word_set("open released confirmed pending approved ordered partial partially "
                          "partly backorder backordered transit process processing progress "
                          "deliver receive not unshipped unfulfilled late overdue offen scheduled "
                          "firm waiting awaiting outstanding hold locked available unrestricted"),
    Status.DONE: word_set("closed complete completed received delivered shipped invoiced billed "
                          "bill done fulfilled finished posted resolved erledigt geschlossen "
                          "geliefert"),
    Status.FORECAST: word_set("forecast fcst prognose"),
    Status.ACTUAL: word_set("actual actuals ist"),
    Status.OTHER_FIGURE: word_set("budget target return returns returned purchase transfer "
                                  "adjustment revenue value"),
}  # fmt: skip
_WHOLE_STATUSES = {
    **dict.fromkeys(("purchaseorder", "salesorder", "purchase"), Status.OPEN),  # Odoo's confirmed.
    **dict.fromkeys(("sale", "sales", "qty", "quantity", "units"), Status.STANDING),
    **dict.fromkeys(("endoflife", "phaseout"), Status.OBSOLETE),
}
_SWITCH_WORDS = {
    Status.OBSOLETE: word_set("obsolete discontinued inactive disabled archived eol"),
    Status.ACTIVE: word_set("active enabled"),
    Status.VOID: word_set("cancelled canceled void deleted deletion rejected rejection blocked "
                          "loekz lvorm"),
    Status.DONE: word_set("closed complete completed received delivered shipped elikz"),
    Status.OPEN: word_set("open"),
}  # fmt: skip
"""Headers under which a cell says yes or no."""
_SWITCH_FILLERS = word_set("is indicator ind flag delivery line order for reason fully completely")
_OPPOSITES = {
    Status.OBSOLETE: Status.ACTIVE,
    Status.ACTIVE: Status.OBSOLETE,
    Status.VOID: Status.STANDING,
    Status.DONE: Status.OPEN,
    Status.OPEN: Status.DONE,
}

EACH = "each"
_SAME_UNITS = {
    EACH: "ea each pc pcs pce piece pieces st stk stuck unit units un nos no pz",
    "kg": "kg kgs kilo kilogram kilograms",
    "g": "g gram grams",
    "t": "t to ton tons tonne tonnes",
    "l": "l ltr litre litres liter liters",
    "m": "m meter meters metre metres",
    "box": "box boxes bx",
    "case": "case cases cs",
    "carton": "carton cartons ctn car kar",
    "pack": "pack packs pk pac pkg",
    "pallet": "pallet pallets pal plt",
    "dozen": "dozen dozens dz doz",
}
_UNIT_NAMES = {name: unit for unit, names in _SAME_UNITS.items() for name in names.split()}

# For each role: the words of which a header has one, and all others that it may have.
_HEADER_WORDS = {
    Role.UNIT: (
        word_set("uom um unit units measure meins einheit mengeneinheit me bun oun pack packaging"),
        word_set("of base order sales purchase stock inventory product code symbol qty quantity "
                 "entry id name size type u m"),
    ),
    Role.SITE: (
        word_set("site plant warehouse whse wh location loc store shop depot dc werk werks lager "
                 "facility branch factory standort outlet distribution"),
        word_set("id code name no nr nbr number key receiving shipping ship from inventory stock "
                 "center centre target delivering"),
    ),
    Role.BIN: (
        word_set("bin shelf storage sloc lgort lagerort batch lot charge"),
        word_set("location loc code id no number serial"),
    ),
}  # fmt: skip
_STATUS_HEADERS = word_set(
    "version forecastversion scenario keyfigure measure measures metric variable values datatype "
    "lifecycle orderstate linestate stocktype"
)
_NOT_OUR_STATUS = ("bill", "invoic", "pay", "customer", "marital", "credit")


class LabelColumn(NamedTuple):
    column: int
    role: Role
    is_declared: bool = True
    """Whether the header gives the role. Otherwise only the values do."""
    switch: Status | None = None
    """For a column of yes and no: the status that yes stands for."""

    def status(self, cell: Cell) -> Status | None:
        text = text_of(cell)
        if self.switch is None:
            return status_of(text) if text else None
        if not text and self.switch is Status.ACTIVE:
            return None
        is_yes = bool(text) and TRUTHS.get(text.lower(), True)
        return self.switch if is_yes else _OPPOSITES[self.switch]


def label_role(header: Cell) -> Role | None:
    """
    >>> [label_role(header).name for header in ("Base UoM", "WAREHOUSEID", "Line status")]
    ['UNIT', 'SITE', 'STATUS']
    """
    text = plain(header)
    if text in _STATUS_HEADERS or "status" in text:
        return None if any(word in text for word in _NOT_OUR_STATUS) else Role.STATUS
    for role, (telling, others) in _HEADER_WORDS.items():
        words = set(header_words(header, telling | others))
        if (words & telling or text == "um") and words <= telling | others:
            return role
    return None


def status_of(text: str) -> Status:
    """
    >>> [status_of(text).name for text in ("To Receive and Bill", "To Bill", "RFQ Sent", "C")]
    ['OPEN', 'DONE', 'VOID', 'UNKNOWN']
    """
    words = header_words(text)
    if plain(text) in _WHOLE_STATUSES:
        return _WHOLE_STATUSES[plain(text)]
    if words in (("not", "active"), ("no", "longer", "active")):
        return Status.OBSOLETE
    matching = (status for status, known in _STATUS_WORDS.items() if not known.isdisjoint(words))
    return next(matching, Status.UNKNOWN) if len(words) <= 5 else Status.UNKNOWN


def unit_of(cell: Cell) -> str:
    """One name for all the ways to write a unit: EA, pcs and Each are the same."""
    text = "".join(header_words(text_of(cell).replace("(s)", "")))
    return _UNIT_NAMES.get(text, text)


def label_columns(layout: Layout, columns: list[int]) -> list[LabelColumn]:
    """Those of `columns` that label rows, by their headers or else by their sample."""
    found = (_label_column(layout, index) for index in columns[:MOST_NAMED_COLUMNS])
    return [column for column in found if column]


def _label_column(layout: Layout, index: int) -> LabelColumn | None:
    header = layout.header[index]
    values = {text_of(cell) for cell in layout.cells(index)}
    role = label_role(header)
    if role is Role.UNIT and layout.mostly(index, is_number) and "pack" not in plain(header):
        return None  # "Units" is a quantity then.
    if role:
        return LabelColumn(index, role)
    if switch := _switch(header, values):
        return LabelColumn(index, Role.STATUS, switch=switch)
    if not 0 < len(values) <= 12 or "status" in plain(header):  # That of a payment, say.
        return None
    if all(
        unit_of(value).rstrip("0123456789") in _SAME_UNITS and len(value) > 1 for value in values
    ):
        is_yes_or_no = all(value.lower() in TRUTHS for value in values)
        return None if is_yes_or_no else LabelColumn(index, Role.UNIT, is_declared=False)
    statuses = [status_of(value) for value in values if len(value.split()) <= 2]
    known = [status for status in statuses if status is not Status.UNKNOWN]
    if 2 * len(known) > len(values) or Status.OBSOLETE in known:
        return LabelColumn(index, Role.STATUS, is_declared=False)
    return None


def _switch(header: Cell, values: set[str]) -> Status | None:
    """A column such as "Cancelled" is a switch, unless it holds quantities."""
    if any(is_number(value) and value not in ("0", "1") for value in values):
        return None
    for status, telling in _SWITCH_WORDS.items():
        words = set(header_words(header, telling | _SWITCH_FILLERS))
        if words & telling and words <= telling | _SWITCH_FILLERS:
            return status
    return None
