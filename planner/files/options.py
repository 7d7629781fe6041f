"""What a user can say about a file, where the file itself does not settle it."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.errors import BadInput

CHOICES = {
    "dates": ("day-first", "month-first", "year-first"),
    "decimal": ("point", "comma"),
    "span": ("day", "week", "month"),
}


@dataclass(frozen=True)
class ImportOptions:
    """The flags of `planner import`, by their names and as a user types them."""

    dry_run: bool = False
    replace: bool = False
    add_items: bool = False
    sum: bool = False
    keep_totals: bool = False
    sheet: str | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    dates: str | None = None
    decimal: str | None = None
    span: str | None = None
    column: Sequence[str] = ()
    set: Sequence[str] = ()
    ignore: Sequence[str] = ()

    def __post_init__(self) -> None:
        for flag, choices in CHOICES.items():
            if (value := getattr(self, flag)) not in (None, *choices):
                raise BadInput(f'--{flag}: "{value}" is unknown. Use {" or ".join(choices)}.')


def assignments(flag: str, given: Sequence[str], names: Sequence[str]) -> list[tuple[str, str]]:
    """The two sides of each `NAME=TEXT`, where a name is one of `names`."""
    pairs = []
    for assignment in given:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if name.lower() not in names or not text:
            raise BadInput(
                f'{flag}: "{assignment}" does not fit. Write NAME=TEXT, where NAME is one of '
                f"{', '.join(names)}."
            )
        pairs.append((name.lower(), text))
    return pairs
