"""A file's bad rows, gathered so that they can be mended in one go."""

from planner.errors import BadInput
from planner.files.reading.grid import Ambiguous, BadValue, Cell, quoted, text_of

LISTED = 50
_GIVE_UP_AT = 1000


class Faults:
    def __init__(self, place: str) -> None:
        self._place = place
        self._found: list[tuple[int, str]] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, row: int, message: str, column: str = "") -> None:
        place = ", ".join(filter(None, (self._place, f"row {row}", column)))
        self._found.append((row, f"{place}: {message}"))
        if len(self._found) >= _GIVE_UP_AT:
            self.stop(f"Reading stopped at row {row}. ")

    def add_value(self, row: int, column: str, cell: Cell, error: BadValue) -> None:
        self.add(row, f"{quoted(cell) if text_of(cell) else 'the cell'} {error}", column)
        if isinstance(error, Ambiguous):
            self.stop()

    def stop(self, remark: str = "") -> None:
        """Raise the faults found so far, if there are any."""
        if not self._found:
            return
        lines = [line for _, line in sorted(self._found, key=lambda fault: fault[0])[:LISTED]]
        if len(self._found) > LISTED:
            lines.append(f"… and {len(self._found) - LISTED:,} more.")
        raise BadInput("\n".join([*lines, f"{remark}Nothing was imported."]))
