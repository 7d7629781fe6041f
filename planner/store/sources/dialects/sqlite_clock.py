"""The plant's clock for a SQLite source.

SQLite has no session zone: CURRENT_DATE and 'now' are in UTC, and 'localtime' is the machine's. So
its date functions are replaced by ones that put the time into the plant's zone, and leave all the
rest to the originals, on a second connection.
"""

import re
import sqlite3
from datetime import UTC, datetime, tzinfo
from functools import partial
from typing import Any

_FUNCTIONS = ("date", "time", "datetime", "julianday", "strftime")
_KEYWORDS = {"current_date": "date", "current_time": "time", "current_timestamp": "datetime"}
_OWN_CONVERSION = re.compile(r"localtime|utc|hour|minute|\d:\d", re.I)
"""With such a modifier a query converts 'now' from UTC itself, so it is not shifted twice."""


def use_plant_clock(connection: sqlite3.Connection, zone: tzinfo) -> None:
    """Make the date functions of `connection` tell the time in `zone`."""
    clock = _Clock(zone)
    for name in _FUNCTIONS:
        # A schema may use them in an index, which SQLite allows only for deterministic functions.
        connection.create_function(name, -1, partial(clock.call, name), deterministic=True)
    for keyword, name in _KEYWORDS.items():
        connection.create_function(keyword, 0, partial(clock.call, name), deterministic=True)


class _Clock:
    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._originals = sqlite3.connect(":memory:", check_same_thread=False)
        self._now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}"  # The same for every query.

    def call(self, name: str, *arguments: Any) -> Any:
        """`name(*arguments)`. Those are a time and its modifiers, after a format for strftime."""
        formats = arguments[:1] if name == "strftime" else ()
        time, *modifiers = arguments[len(formats) :] or ["now"]
        if _is_word(time, "now"):
            time = self._now
            counts_unix_seconds = any("%s" in str(text) for text in formats)
            if not counts_unix_seconds and not _OWN_CONVERSION.search(str(modifiers)):
                modifiers.insert(0, "localtime")
        for index, modifier in enumerate(modifiers):
            if _is_word(modifier, "localtime"):
                time = self._at_plant(self._original("datetime", time, *modifiers[:index]))
                modifiers = modifiers[index + 1 :]
                break
        return self._original(name, *formats, time, *modifiers)

    def _at_plant(self, utc: str | None) -> str | None:
        try:
            moment = datetime.fromisoformat(utc or "").replace(tzinfo=UTC).astimezone(self._zone)
        except (ValueError, OverflowError):
            return None  # As SQLite answers for what is no time.
        return moment.replace(tzinfo=None).isoformat(" ")

    def _original(self, name: str, *arguments: Any) -> Any:
        marks = ", ".join("?" * len(arguments))
        return self._originals.execute(f"SELECT {name}({marks})", arguments).fetchone()[0]

    def __del__(self) -> None:
        self._originals.close()


def _is_word(value: object, word: str) -> bool:
    return isinstance(value, str) and value.lower() == word
