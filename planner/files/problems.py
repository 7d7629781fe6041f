"""Problems in JSON: one in a file, or one a line."""

import codecs
import io
import json
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from typing import Any, TextIO

from planner.errors import BadInput
from planner.files.wording import quoted

MAX_CHARACTERS = 50_000_000
"""Of one problem."""


@dataclass(frozen=True, slots=True)
class Entry:
    """A JSON value and where it stood, or the `fault` that kept it from being read."""

    place: str
    problem: Any = None
    fault: str | None = None


def read_problems(file: str) -> Iterator[Entry]:
    """The problems of a file, or of standard input for "-", as they come.

    The content decides the form, whatever the name: a first line that only opens a JSON value
    starts one problem that fills the file.
    """
    name = "standard input" if file == "-" else file
    try:
        with nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as raw:
            yield from _entries(_decoded(raw), name, by_line=file.lower().endswith(".jsonl"))
    except OSError as error:
        raise BadInput(f"{name}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise BadInput(f"{name}: the text is not UTF-8 or UTF-16. Save it as UTF-8.") from None


def _decoded(raw: Any) -> TextIO:
    stream = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
    start = stream.peek(2)[:2]
    encoding = "utf-8-sig"
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif b"\0" in start:
        encoding = "utf-16-be" if start[0] == 0 else "utf-16-le"
    return io.TextIOWrapper(stream, encoding)


def _entries(text: TextIO, name: str, by_line: bool) -> Iterator[Entry]:
    numbered = enumerate(iter(lambda: _limited(text.readline, name), ""), 1)
    lines = ((number, line) for number, line in numbered if line.strip())
    first = next(lines, None)
    if first is None:
        raise BadInput(
            f'{name}: there is no problem in it. Give one, such as {{"demand": [3, 2]}}.'
        )
    if by_line or not _opens_value(first[1]):
        by_line = by_line or not name.lower().endswith(".json")
        for number, line in chain([first], lines):
            yield _entry(line, f"{name}, line {number}" if by_line or number > 1 else name)
        return
    rest = _limited(text.read, name)
    whole = _entry("\n" * (first[0] - 1) + first[1] + rest, name)
    following = [(n, line) for n, line in enumerate(rest.split("\n"), first[0] + 1) if line.strip()]
    if whole.fault and following and following[0][1].startswith('{"'):
        # It was one a line after all, and the first line is cut short.
        for number, line in [first, *following]:
            yield _entry(line, f"{name}, line {number}")
    else:
        yield whole


def _limited(read: Any, name: str) -> str:
    text: str = read(MAX_CHARACTERS + 1)
    if len(text) > MAX_CHARACTERS:
        raise BadInput(f"{name}: a problem is past {MAX_CHARACTERS:,} characters. Make it smaller.")
    return text


def _opens_value(line: str) -> bool:
    return line.count("{") + line.count("[") > line.count("}") + line.count("]")


def _entry(text: str, place: str) -> Entry:
    try:
        problem = json.loads(text, object_pairs_hook=_without_repeats)
        if "\\u" in text:  # An escape can make half of a character, which could not be printed.
            json.dumps(problem, ensure_ascii=False).encode()
        return Entry(place, problem)
    except UnicodeEncodeError:
        fault = "an escape such as \\ud800 is only half of a character. Complete or remove it."
    except json.JSONDecodeError as error:
        line = f"line {error.lineno}, " if "\n" in text.strip() else ""
        near = json.dumps(text[max(error.pos - 15, 0) : error.pos + 15].strip(), ensure_ascii=False)
        fault = f"this is not JSON at {line}column {error.colno}, near {near}. {error.msg}."
    except RecursionError:
        fault = "the JSON is nested too deeply. A problem is an object of numbers and lists."
    except ValueError as error:
        fault = str(error)
    return Entry(place, fault=fault)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{quoted(key)[1:-1]}: this key is given twice. Keep one.")
        found[key] = value
    return found
