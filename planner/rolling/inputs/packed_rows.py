"""An item's rows of a long table, kept as the few texts that the database made of them.

A row takes the driver a microsecond to hand over, and as long again to send to a worker. Packed,
fifty take as long as ten. They are unpacked where they are used, and an unchanged item's never are.
"""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

FRACTION_SCALE = 2**62


class PackedRows(Sequence[tuple[Any, ...]]):
    """Rows that end in a quantity. Each argument holds a column as a JSON array.

    Args:
        labels: The columns before the quantity.
        fractions: If given, `quantities` has only whole parts, and these are the rest, times
            `FRACTION_SCALE`. SQLite cannot be trusted to print a float's last digit.

    >>> list(PackedRows(('["2027-01-04","2027-01-11"]',), "[3,4]", f"[0,{2**61}]"))
    [('2027-01-04', 3.0), ('2027-01-11', 4.5)]
    """

    __slots__ = ("_rows", "texts")

    def __init__(self, labels: tuple[str, ...], quantities: str, fractions: str | None) -> None:
        self.texts = (labels, quantities, fractions)
        self._rows: list[tuple[Any, ...]] | None = None

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return iter(self._unpacked())

    def __len__(self) -> int:
        return len(self._unpacked())

    def __getitem__(self, index: Any) -> Any:
        return self._unpacked()[index]

    def __reduce__(self) -> tuple[Any, ...]:
        return PackedRows, self.texts

    def __repr__(self) -> str:
        return f"PackedRows{self.texts}"

    def _unpacked(self) -> list[tuple[Any, ...]]:
        if self._rows is None:
            labels, quantities, fractions = self.texts
            # PostgreSQL gives NaN and the infinities as words, which `float` reads.
            numbers: Any = map(float, json.loads(quantities))
            if fractions and any(parts := _column(fractions)):
                numbers = (
                    n + part / FRACTION_SCALE for n, part in zip(numbers, parts, strict=True)
                )
            self._rows = list(zip(*map(_column, labels), numbers, strict=True))
        return self._rows


@lru_cache(maxsize=64)
def _column(text: str) -> list[Any]:
    """Most items have the same dates."""
    values: list[Any] = json.loads(text)
    return values
