"""Ignored columns that change what the rows say.

10 each and 2 boxes are not 12 of anything. Nor may two sites' stock, or open and closed orders,
be added up unasked. So each column of units, sites or statuses is watched while the rows are read,
and gives its verdict at the end.
"""

import re

from planner.files.cells import Cell, has_value, text_of
from planner.files.layout.columns.quantity_words import is_in_base_unit
from planner.files.layout.layout import Layout
from planner.files.layout.row_labels import EACH, LabelColumn, Role, Status, label_columns, unit_of
from planner.files.records.status_watch import ORDER_TABLES, StatusWatch
from planner.files.records.units import unit_factors
from planner.files.records.watch import Verdict, Watch
from planner.files.request import ImportRequest
from planner.files.wording import argument, listed, quoted


class _UnitWatch(Watch):
    def __init__(self, label: LabelColumn, layout: Layout, request: ImportRequest) -> None:
        super().__init__(label, layout, request)
        self._factors = unit_factors(request)

    def _key(self, cell: Cell) -> str | None:
        unit = unit_of(cell)
        return unit if has_value(cell) and unit and unit not in self._factors else None

    def verdicts(self) -> list[Verdict]:
        texts = self._texts()
        if self._split is None:
            if len(texts) < 2:
                return []
            return [
                Verdict(
                    f"{self._layout.title(self.column)} has {listed(texts.values())}. Each item "
                    "is taken to be planned in the unit of its rows; --unit converts one."
                )
            ]
        mixed = [texts.get(key, str(key)) for key in self._mixed_keys]
        base = texts[EACH] if EACH in self._mixed_keys and EACH in texts else mixed[0]
        flags = [f"--unit {argument(f'{unit}={_size(unit)}')}" for unit in mixed if unit != base]
        question = (
            f"{self._splitting(self._split)}, which cannot be added up. Give each item in one "
            f"unit, or say how many {base} the others hold, as in {' '.join(flags[:8])}."
        )
        return [Verdict(question, self._split.row)]


def _size(unit: str) -> str:
    """How many pieces a unit holds, if its name tells, as BOX12 does."""
    if number := re.search(r"[1-9]\d{0,5}", unit):
        return number[0]
    return "12" if unit_of(unit) == "dozen" else "NUMBER"


class _SiteWatch(Watch):
    def _key(self, cell: Cell) -> str | None:
        return text_of(cell).casefold() or None

    def verdicts(self) -> list[Verdict]:
        layout = self._layout
        if self._split is None:
            return []
        if self._request.options.sum:
            sites = listed(map(quoted, self._texts().values()))
            return [Verdict(f"Added up over {layout.title(self.column)}: {sites}.{self._caveat()}")]
        first = self._texts().get(self._split.keys[0], "")
        ways = [f"take one with {layout.where_flag(self.column, first)}"]
        if "quantity" in self._request.table.c:
            ways.insert(0, "add them up with --sum")
        if "item" in layout.fields:
            joined = layout.column_flag("item", self.column, *layout.fields["item"].columns)
            ways.append(f"plan each apart with {joined}")
        question = f"{self._splitting(self._split)}. Either {', or '.join(ways)}."
        return [Verdict(question + self._caveat(), self._split.row)]

    def _caveat(self) -> str:
        dates = self._layout.fields.get("date")
        if self._request.table.name != "stock" or not dates:
            return ""
        if len(set(self._layout.cells(dates.columns[0]))) < 2:
            return ""
        return (
            " Only rows of the same date add up, and each date's sum is taken for the whole stock. "
            f"If all rows are one count, also pass {self._layout.ignore_flag(dates.columns[0])} "
            "--set date=today."
        )


def watches_for(layout: Layout, request: ImportRequest) -> list[Watch]:
    """A watch for each label column that the user has not settled with --ignore or --where."""
    if "item" not in request.table.c:
        return []
    filtered = {row_filter.column for row_filter in layout.filters}
    picked = {row_filter.column for row_filter in layout.filters if row_filter.wanted}
    quantity = layout.fields.get("quantity")
    is_converted = quantity is not None and is_in_base_unit(layout.header[quantity.columns[0]])
    has_units = "quantity" in request.table.c and not is_converted
    # Demand and supply add up over bins. Counts of different days do not.
    places = (Role.SITE, Role.BIN) if request.table.name == "stock" else (Role.SITE,)
    watches: list[Watch] = []
    for label in label_columns(layout, layout.unused()):
        if label.role is Role.UNIT and has_units:
            watches.append(_UnitWatch(label, layout, request))
        elif label.role in places and label.column not in filtered:
            watches.append(_SiteWatch(label, layout, request))
        elif label.role is Role.STATUS and label.column not in picked:
            # Beside a day's sales, "Open" says whether the shop was.
            is_of_order = label.switch in (Status.OPEN, Status.DONE)
            if not is_of_order or request.table.name in ORDER_TABLES:
                watches.append(StatusWatch(label, layout, request))
    return watches
