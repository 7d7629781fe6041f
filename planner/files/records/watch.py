"""Following one ignored column through the rows, to see whether an item's rows differ in it."""

from collections.abc import Hashable
from typing import NamedTuple

from planner.files.cells import Cell, text_of
from planner.files.layout.layout import Layout
from planner.files.layout.row_labels import LabelColumn
from planner.files.request import ImportRequest
from planner.files.values.columns import CellCache
from planner.files.wording import quoted

_MOST_VALUES = 200


class Verdict(NamedTuple):
    text: str
    question_row: int | None = None
    """The row that raises it, if the user has to answer. Otherwise it is a note."""


class _Split(NamedTuple):
    """An item whose rows differ in a watched column."""

    item: str
    row: int
    keys: tuple[Hashable, Hashable]


class Watch:
    """Follows one column. Cells with the same key are alike; one with no key says nothing."""

    skips_zeros = False
    """Whether a row of quantity 0 is of no concern."""

    def __init__(self, label: LabelColumn, layout: Layout, request: ImportRequest) -> None:
        self.column = label.column
        self._label = label
        self._layout = layout
        self._request = request
        self._keys = CellCache(self._key)
        self._first_rows: dict[Cell, int] = {}
        self._item_keys: dict[str, Hashable] = {}
        self._split: _Split | None = None
        self._mixed_keys: dict[Hashable, None] = {}
        """All the keys of which some item has more than one, in order."""

    def see(self, row: int, item: str, cell: Cell) -> None:
        key = self._keys[cell]
        if key is None:
            return
        if cell not in self._first_rows and len(self._first_rows) < _MOST_VALUES:
            self._first_rows[cell] = row
        first_key = self._item_keys.setdefault(item, key)
        if first_key != key:
            self._split = self._split or _Split(item, row, (first_key, key))
            if len(self._mixed_keys) < _MOST_VALUES:
                self._mixed_keys.update({first_key: None, key: None})

    def verdicts(self) -> list[Verdict]:
        raise NotImplementedError

    def _key(self, cell: Cell) -> Hashable | None:
        raise NotImplementedError

    def _texts(self) -> dict[Hashable, str]:
        """How each key was first written."""
        texts: dict[Hashable, str] = {}
        for cell in self._first_rows:
            texts.setdefault(self._keys[cell], text_of(cell))
        return texts

    def _splitting(self, split: _Split) -> str:
        texts = self._texts()
        first, second = (quoted(texts.get(key, str(key))) for key in split.keys)
        whose = f"item {quoted(split.item)} has" if split.item else "the file has"
        return f"{whose} rows with {first} and with {second} in {self._layout.title(self.column)}"
