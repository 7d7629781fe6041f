"""Watching a column of statuses, for closed orders, budgets among forecasts and obsolete items."""

from collections.abc import Hashable

from planner.files.cells import Cell, text_of
from planner.files.layout.layout import Layout
from planner.files.layout.row_labels import LabelColumn, Status
from planner.files.records.watch import Verdict, Watch
from planner.files.request import ImportRequest
from planner.files.wording import counted, listed, quoted

ORDER_TABLES = ("receipts", "customer_orders")
_WANTED = {
    "forecasts": {Status.FORECAST, Status.OPEN, Status.STANDING},
    "actuals": {Status.ACTUAL, Status.DONE, Status.STANDING},
    "stock": {Status.ACTUAL, Status.OPEN, Status.STANDING},
    "receipts": {Status.OPEN, Status.STANDING},
    "customer_orders": {Status.OPEN, Status.STANDING},
}
"""The rows that belong in each table."""
_OF_THE_ITEM = (Status.ACTIVE, Status.OBSOLETE)


class StatusWatch(Watch):
    def __init__(self, label: LabelColumn, layout: Layout, request: ImportRequest) -> None:
        super().__init__(label, layout, request)
        self._table = request.table.name
        self.skips_zeros = self._table in (*ORDER_TABLES, "actuals")
        self._wanted = set(_WANTED.get(self._table, ()))
        # The user has seen the values, and left some out. But next week may bring a cancelled one.
        is_filtered = any(row_filter.column == label.column for row_filter in layout.filters)
        self._minds_unknown_values = label.is_declared and not is_filtered
        quantity = layout.fields.get("quantity")
        if self._table == "actuals" and quantity and quantity.meaning in ("shipped", "delivered"):
            self._wanted.add(Status.OPEN)  # What an open line has shipped is gone all the same.

    def _key(self, cell: Cell) -> Status | str | None:
        """A known status, or the text of an unknown one. All wanted ones are alike."""
        status = self._label.status(cell)
        if status is Status.UNKNOWN:
            return text_of(cell).casefold() if self._minds_unknown_values else None
        if status is Status.VOID and not self._wanted:
            return Status.OBSOLETE  # In an item master, it is the item that is blocked.
        return Status.STANDING if status in self._wanted else status

    def verdicts(self) -> list[Verdict]:
        return self._about_obsolete_items() + (self._about_rows() if self._wanted else [])

    def _about_obsolete_items(self) -> list[Verdict]:
        items = [item for item, key in self._item_keys.items() if key is Status.OBSOLETE and item]
        if not items:
            return []
        said = (text_of(cell) for cell in self._first_rows if self._keys[cell] is Status.OBSOLETE)
        return [
            Verdict(
                f"{self._layout.title(self.column)} marks {counted(len(items), 'item')} as "
                f"obsolete ({listed(map(quoted, said), 3)}): {listed(items, 20)}. "
                "That is not read. To stop planning an item, give it a discontinued_on."
            )
        ]

    def _about_rows(self) -> list[Verdict]:
        keys = {cell: self._keys[cell] for cell in self._first_rows}
        keys = {cell: key for cell, key in keys.items() if key not in _OF_THE_ITEM}
        unwanted = [
            c for c, key in keys.items() if isinstance(key, Status) and key is not Status.STANDING
        ]
        is_split = self._split is not None and not set(self._split.keys) & set(_OF_THE_ITEM)
        if not is_split and not unwanted:
            return []
        values = listed(quoted(cell) if text_of(cell) else "empty cells" for cell in keys)
        has = f"{self._layout.title(self.column)} has {values}"
        if not is_split and not self._is_file_wide(set(keys.values())):
            return [Verdict(f"{has}; all these rows are read. --where picks some.")]
        row = self._split.row if self._split else self._first_rows[unwanted[0]]
        return [
            Verdict(
                f"{has}, and not all such rows may be {self._table}. "
                f"{self._picking(keys, unwanted)}; or, if they all count, pass "
                f"{self._layout.ignore_flag(self.column)}.",
                row,
            )
        ]

    def _is_file_wide(self, keys: set[Hashable]) -> bool:
        """Whether unwanted rows are wrong even for an item that has no others.

        A cancelled order always is. But all rows may be receipts that have arrived, and an item's
        status in a forecast or a stock list says little about its rows.
        """
        if self._table == "customer_orders" or (self.skips_zeros and Status.VOID in keys):
            return True
        return self.skips_zeros and len(keys) > 1

    def _picking(self, keys: dict[Cell, Hashable], unwanted: list[Cell]) -> str:
        def flags(cells: list[Cell], comparison: str) -> list[str]:
            texts = dict.fromkeys(map(text_of, cells))
            return [self._layout.where_flag(self.column, text, comparison) for text in texts]

        wanted = [cell for cell, key in keys.items() if key is Status.STANDING]
        if wanted and len(wanted) + len(unwanted) == len(keys):
            return f"Take the right ones with {' '.join(flags(wanted, '='))}"
        wrong = unwanted if wanted else [cell for cell in unwanted if keys[cell] is Status.VOID]
        if wrong or (unwanted and len(unwanted) < len(keys)):
            return f"Leave the wrong ones out with {' '.join(flags(wrong or unwanted, '!='))}"
        if len(set(keys.values())) == 1:
            return "Export the right ones"
        return f"Take the right ones with {' or '.join(flags(list(keys), '=')[:6])}"
