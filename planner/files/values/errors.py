"""Why a cell cannot be read. Each message goes on from the quoted value, and gives the remedy."""

from collections.abc import Callable


class BadValue(ValueError):
    """A cell cannot be read."""


class NoValue(BadValue):
    """A cell that must have a value is empty."""


class FileWide(BadValue):
    """The cause lies in the file as a whole, so it is said once.

    `assume` makes the reader settle on a guess. The file is refused all the same, but reading can
    go on to find what else has to be asked. Without it, reading stops.
    """

    def __init__(self, message: str, assume: Callable[[], None] | None = None) -> None:
        super().__init__(message)
        self.assume = assume
