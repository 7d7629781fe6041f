"""Flags as text: those that a user typed for one sheet, and those that a message advises."""

import shlex
from dataclasses import fields
from typing import Any

from planner.errors import BadInput
from planner.files.options import ImportOptions

_DEFAULTS = {
    "--" + field.name.replace("_", "-"): (field.name, field.default)
    for field in fields(ImportOptions)
}
SWITCHES = [flag for flag, (_, default) in _DEFAULTS.items() if default is False]
VALUED = [flag for flag in _DEFAULTS if flag not in SWITCHES]


def flag_pairs(typed: str) -> list[tuple[str, str]]:
    """Each flag with its value, which is empty for a switch.

    >>> flag_pairs('--sum --where "Status=Open order"')
    [('--sum', ''), ('--where', 'Status=Open order')]
    """
    try:
        words = iter(shlex.split(typed))
    except ValueError:
        raise BadInput(f"{typed}: a quotation mark is not closed. Close it.") from None
    pairs = []
    for flag in words:
        if flag not in _DEFAULTS:
            raise BadInput(f'"{flag}" is no flag of planner import. Correct it.')
        value = "" if flag in SWITCHES else next(words, None)
        if value is None:
            raise BadInput(f"{flag}: its value is missing. Add it.")
        pairs.append((flag, value))
    return pairs


def parse_flags(typed: str) -> ImportOptions:
    """The reverse of `ImportOptions.as_typed`."""
    options: dict[str, Any] = {}
    for flag, value in flag_pairs(typed):
        name, default = _DEFAULTS[flag]
        if default is False:
            options[name] = True
        elif default is None:
            options[name] = value
        else:
            options.setdefault(name, []).append(value)
    return ImportOptions(**options)
