"""What a user can say about a file, where the file itself does not settle it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from planner.errors import BadInput
from planner.files.wording import argument

CHOICES = {
    "dates": ("day-first", "month-first", "year-first"),
    "decimal": ("point", "comma"),
    "span": ("day", "week", "month", "week-starting", "week-ending"),
}


@dataclass(frozen=True)
class ImportOptions:
    """The flags of `planner import`, by their names and as a user types them."""

    dry_run: bool = False
    replace: bool = False
    replace_dates: bool = False
    add_items: bool = False
    match_items: bool = False
    forget: bool = False
    sum: bool = False
    keep_totals: bool = False
    skip_empty: bool = False
    sheet: str | None = None
    range: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    dates: str | None = None
    decimal: str | None = None
    span: str | None = None
    first_date: str | None = None
    column: Sequence[str] = ()
    set: Sequence[str] = ()
    ignore: Sequence[str] = ()
    where: Sequence[str] = ()
    unit: Sequence[str] = ()
    fill_down: Sequence[str] = ()
    for_sheet: Sequence[str] = ()

    def __post_init__(self) -> None:
        for flag, choices in CHOICES.items():
            if (value := getattr(self, flag)) not in (None, *choices):
                raise BadInput(f'--{flag}: "{value}" is unknown. Use {" or ".join(choices)}.')

    def as_typed(self) -> str:
        """
        >>> ImportOptions(sum=True, where=["Status=Open order"]).as_typed()
        '--sum --where "Status=Open order"'
        """
        typed = []
        for field in fields(self):
            flag = "--" + field.name.replace("_", "-")
            value = getattr(self, field.name)
            if value is True:
                typed.append(flag)
            elif value:
                values = [value] if isinstance(value, str) else value
                typed += [f"{flag} {argument(each)}" for each in values]
        return " ".join(typed)


def assignments(flag: str, given: Sequence[str], names: Sequence[str]) -> list[tuple[str, str]]:
    """The two sides of each `NAME=TEXT` that `flag` was `given`. A name is one of `names`."""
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


def unquoted(text: str) -> str:
    """Text without the quotes round it. A shell removes them; a page's form does not."""
    text = text.strip()
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return text[1:-1] if is_quoted else text
