"""Where each input column stands in a file, and what is still unclear about that."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from itertools import islice
from typing import Literal

from planner.files.cells import Cell, column_letters, has_value, text_of
from planner.files.wording import LONGEST_QUOTE, argument, quoted

MOST_NAMED_COLUMNS = 1000
TWO_TABLES = "Pass --range with the cells of the one to import, such as --range {}."


class NotAHeader(Exception):
    """This row is not the table's header. The message says what it lacks."""


class BadHeader(Exception):
    """This row is the table's header, but nothing can be read until the message is heeded."""


class Combination(Enum):
    """How several cells make one value. Each value is how the report joins their headers."""

    JOINED = " + "
    DIFFERENCE = " less "
    FIRST_FILLED = " or else "


@dataclass(frozen=True)
class Field:
    """The columns of the file that fill one input column."""

    columns: tuple[int, ...]
    combination: Combination = Combination.JOINED
    meaning: str = ""
    """For a date or a quantity: what its header says that it is."""
    is_told: bool = False
    """Whether --column named it."""
    is_tentative: bool = False
    """Whether it is left out, with a note, if one of its cells cannot be read."""


@dataclass(frozen=True)
class RowFilter:
    """The --where conditions on one column. Values are in lower case."""

    column: int
    wanted: frozenset[str]
    unwanted: frozenset[str]

    def accepts(self, cell: Cell) -> bool:
        value = text_of(cell).casefold()
        return value not in self.unwanted and (value in self.wanted or not self.wanted)


@dataclass
class Layout:
    header: list[Cell]
    """One cell a column, empty where the column has no header."""
    sample: list[list[Cell]]
    """The first rows below the header."""
    form: Literal["long", "across", "down"] = "long"
    """`long` has a row for each record; `across` a column for each period, `down` for each item."""
    fields: dict[str, Field] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    """The text of each input column that is the same in all rows."""
    quantity_columns: list[int] = field(default_factory=list)
    """Unless the form is long."""
    has_numbered_periods: bool = False
    skipped: set[int] = field(default_factory=set)
    """The columns that are left out on purpose."""
    filters: list[RowFilter] = field(default_factory=list)
    fill_down: list[int] = field(default_factory=list)
    """The columns in which an empty cell stands for the one above."""
    may_be_open_list: bool = False
    """Whether these are receipts of which the file does not say if they are still to come."""
    questions: dict[str, str] = field(default_factory=dict)
    """By subject, what the user has to settle. Meanwhile the layout holds a guess."""
    notes: dict[str, str] = field(default_factory=dict)
    """By subject, the choices that the report has to mention."""

    def has(self, name: str) -> bool:
        return name in self.fields or name in self.constants

    def drop(self, name: str) -> None:
        """Take back the choice of an input column, with all that was said about it."""
        self.fields.pop(name, None)
        self.questions.pop(name, None)
        self.notes.pop(name, None)

    def unused(self) -> list[int]:
        """The columns with no use so far."""
        used = self.skipped.union(self.quantity_columns, *(f.columns for f in self.fields.values()))
        return [index for index in range(len(self.header)) if index not in used]

    def free(self) -> list[int]:
        """The columns with a header and no use so far."""
        return [index for index in self.unused() if text_of(self.header[index])]

    def named(self) -> list[int]:
        """The first `MOST_NAMED_COLUMNS` free columns that have letters in their headers.

        Only those are searched for a meaning. A table that is wider is so by its periods or items.
        """
        worded = (i for i in self.free() if any(map(str.isalpha, text_of(self.header[i]))))
        return list(islice(worded, MOST_NAMED_COLUMNS))

    def cells(self, index: int) -> list[Cell]:
        """The values that the sample has in a column."""
        return [row[index] for row in self.sample if index < len(row) and has_value(row[index])]

    def mostly(self, index: int, test: Callable[[Cell], object]) -> bool:
        """Whether at least half of a column's sample passes. Totals and footers need not."""
        cells = self.cells(index)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def title(self, index: int) -> str:
        """A column as a message names it."""
        cell = self.header[index]
        return quoted(cell) if text_of(cell) else f"column {column_letters(index)}"

    def titles(self, columns: Iterable[int], joint: str = " and ") -> str:
        return joint.join(map(self.title, columns))

    def handle(self, index: int) -> str:
        """A column as a flag names it: by its header, unless only its letter is unmistakable."""
        text = text_of(self.header[index])
        is_plain = text.isprintable() and "=" not in text and 0 < len(text) <= LONGEST_QUOTE
        is_unique = self._header_counts[text.casefold()] == 1
        return text if is_plain and is_unique else column_letters(index)

    @cached_property
    def _header_counts(self) -> Counter[str]:
        return Counter(text_of(cell).casefold() for cell in self.header)

    def column_flag(self, name: str, *columns: int) -> str:
        return f"--column {name}={argument('+'.join(map(self.handle, columns)))}"

    def column_flags(self, name: str, candidates: list[int]) -> str:
        """The flags that would take each of the first few `candidates`."""
        return " or ".join(self.column_flag(name, index) for index in candidates[:6])

    def ignore_flag(self, index: int) -> str:
        handle = argument(self.handle(index))
        return f"--ignore {handle}" if handle[0] in "\"'" else f'--ignore "{handle}"'

    def where_flag(self, index: int, value: str, comparison: str = "=") -> str:
        return f"--where {argument(self.handle(index) + comparison + value)}"
