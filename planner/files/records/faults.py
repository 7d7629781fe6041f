"""A file's open questions and bad rows, gathered so that they can be settled in one go."""

from planner.errors import BadInput
from planner.files.cells import Cell, text_of
from planner.files.values.errors import BadValue, FileWide
from planner.files.wording import quoted

MOST_LISTED = 50
_GIVE_UP_AT = 1000


class Faults:
    def __init__(self, place: str) -> None:
        self._place = place
        self._questions: list[str] = []
        self._bad_rows: list[tuple[int, str]] = []

    def __len__(self) -> int:
        return len(self._questions) + len(self._bad_rows)

    def ask(self, row: int, question: str, column: str = "") -> None:
        """Note what a flag has to settle. Questions are listed before the bad rows."""
        self._questions.append(self._placed(row, column, question))

    def add(self, row: int, message: str, column: str = "") -> None:
        self._bad_rows.append((row, self._placed(row, column, message)))
        if len(self._bad_rows) >= _GIVE_UP_AT:
            self.refuse_if_any(f"Reading stopped at row {row}. ")

    def add_value(self, row: int, column: str, cell: Cell, error: BadValue) -> None:
        """Note a bad cell. After a `FileWide` error, the cell can be read under the guess."""
        message = f"{quoted(cell) if text_of(cell) else 'the cell'} {error}"
        if not isinstance(error, FileWide):
            self.add(row, message, column)
            return
        self.ask(row, message, column)
        if error.assume is None:
            self.refuse_if_any()
        else:
            error.assume()

    def refuse_if_any(self, remark: str = "") -> None:
        """Raise `BadInput` with all that was found so far, if anything was."""
        if not len(self):
            return
        bad_rows = [line for _, line in sorted(self._bad_rows, key=lambda fault: fault[0])]
        lines = self._questions[:MOST_LISTED] + bad_rows[:MOST_LISTED]
        if len(self) > len(lines):
            lines.append(f"… and {len(self) - len(lines):,} more.")
        raise BadInput("\n".join([*lines, f"{remark}Nothing was imported."]))

    def _placed(self, row: int, column: str, message: str) -> str:
        place = ", ".join(filter(None, (self._place, f"row {row}", column)))
        return f"{place}: {message}"
