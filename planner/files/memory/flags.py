"""The flags that can be remembered, and what each of them is about."""

from planner.files.layout.column_flags import split_condition
from planner.files.options import ImportOptions, unquoted

SINGLE = ("sum", "keep_totals", "skip_empty", "match_items", "sheet", "range", "delimiter")
FALLBACKS = ("dates", "decimal", "span", "encoding")
"""These give way to what a file shows of itself, since other files may have the same headers."""
REPEATABLE = ("column", "set", "ignore", "where", "unit", "fill_down")


def subjects(options: ImportOptions, name: str) -> dict[str, str]:
    """What each value of a repeatable flag is about. A new flag overrules one of its subject.

    >>> subjects(ImportOptions(column=["Item=SKU"]), "column")
    {'Item=SKU': 'item'}
    """
    return {flag: _subject(name, flag) for flag in getattr(options, name)}


def header_subject(title: str) -> str:
    return f"header {unquoted(title).casefold()}"


def assigned(flag: str) -> str:
    """The right side of NAME=TEXT."""
    return unquoted(flag.partition("=")[2])


def _subject(name: str, flag: str) -> str:
    if name == "where":
        title, is_wanted, value = split_condition(flag)
        # Values to leave out add up, so each is a subject of its own.
        return header_subject(title) if is_wanted else f"{title} is not {value}".casefold()
    if name == "ignore":
        return header_subject(flag)
    if name == "fill_down":
        return f"filled {header_subject(flag)}"
    return flag.partition("=")[0].strip().casefold()
