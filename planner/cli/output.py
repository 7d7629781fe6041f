"""Results on standard output, as tables or as JSON. Users' text is never read as markup."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import IO, Any

from planner.errors import BadInput

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_MONEY = re.compile(r"(^|[_ ])(cost|amount|regret|saving)($|[_ ])")


def plain(text: str) -> str:
    """Text that cannot steer the terminal."""
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str = "") -> None:
    print(plain(text))


def warn(text: str) -> None:
    print(plain(text), file=sys.stderr)


@contextmanager
def whole_file(output: Path, argument: str) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, since an ERP may be watching its folder."""
    target = output.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if output.exists() and not output.is_file():
            with output.open("wb") as stream:
                yield stream
            return
        with draft.open("wb") as stream:
            yield stream
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise BadInput(f"{output}: {error.strerror}. Choose another {argument}.") from None
    finally:
        if draft.exists():
            draft.unlink()


def print_json(value: object) -> None:
    print(json.dumps(value, default=lambda moment: moment.isoformat()))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def print_table(
    rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None, title: str = ""
) -> None:
    """Print `columns`, or all; a column with no value in any row is left out."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    if title:
        say(title)
    if not rows:
        say("None.")
        return
    names = columns or list(dict.fromkeys(name for row in rows for name in row))
    names = [name for name in names if any(_cell(name, row.get(name)) for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in names:
        values = [row.get(name) for row in rows]
        is_number = any(type(value) in (int, float) for value in values)
        is_prose = any(isinstance(value, str) and len(value) > 32 for value in values)
        table.add_column(
            Text(plain(name.replace("_", " "))),
            justify="right" if is_number else "left",
            overflow="fold",
            min_width=None if is_prose else max(len(_cell(name, value)) for value in values),
        )
    for row in rows:
        table.add_row(*(Text(_cell(name, row.get(name))) for name in names))
    Console(width=None if sys.stdout.isatty() else 140, highlight=False).print(table, crop=False)


def _cell(column: str, value: object) -> str:
    if value is None or value is False:
        return ""
    if value is True:
        return "yes"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}"
    if isinstance(value, date) or column.endswith("_id"):  # An id takes no thousands mark.
        return str(value)
    if isinstance(value, int | float):
        if _MONEY.search(column):
            return f"{value:,.2f}"
        return f"{value:,.4g}" if abs(value) < 1 else f"{round(value, 4):,.15g}"
    return plain(str(value))
