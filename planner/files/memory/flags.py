"""The flags that can be remembered, and what each of them is about."""

from dataclasses import asdict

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


def overruled(earlier: ImportOptions, later: ImportOptions) -> ImportOptions:
    """The flags of both, but for the `earlier` ones whose subject a `later` one has too.

    >>> earlier = ImportOptions(sum=True, column=["item=SKU", "date=Due"])
    >>> overruled(earlier, ImportOptions(ignore=["Due"])).as_typed()
    '--sum --column item=SKU --ignore Due'
    """
    settled = {subject for name in REPEATABLE for subject in subjects(later, name).values()}
    # A header that is given a use now loses the one that it had.
    used = {header_subject(assigned(flag)) for flag in later.column}
    ignored = set(subjects(later, "ignore").values())
    flags = {name: value or getattr(earlier, name) for name, value in asdict(later).items()}
    for name in REPEATABLE:
        kept = [
            flag
            for flag, subject in subjects(earlier, name).items()
            if subject not in settled
            and not (name == "ignore" and subject in used)
            and not (name == "column" and header_subject(assigned(flag)) in used | ignored)
        ]
        flags[name] = [*kept, *getattr(later, name)]
    flags["for_sheet"] = [*earlier.for_sheet, *later.for_sheet]
    return ImportOptions(**flags)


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
