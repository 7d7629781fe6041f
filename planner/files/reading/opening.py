"""Opening a file as text or as a workbook. Its content tells which, since a name can mislead."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.errors import BadInput
from planner.files.reading.encodings import ItemNames
from planner.files.reading.text import TextFile
from planner.files.reading.workbook import Workbook

MOST_BYTES = 2_000_000_000
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

OpenFile = TextFile | Workbook


@contextmanager
def open_file(path: Path, name: str, item_names: ItemNames) -> Iterator[OpenFile]:
    """The file at `path`, which messages call `name`. Raises `BadInput`."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{name}: this is a folder or a pipe. Give the path of a file.")
        if path.stat().st_size > MOST_BYTES:
            raise BadInput(f"{name}: the limit is {MOST_BYTES // 10**9} GB a file. Split it.")
        with path.open("rb") as file:
            is_workbook = file.read(4) in _WORKBOOK_STARTS
    except OSError as error:
        raise BadInput(f"{name}: {error.strerror}. Check the path.") from None
    if is_workbook:
        with Workbook(path, name) as book:
            yield book
    else:
        yield TextFile(path, name, item_names)
