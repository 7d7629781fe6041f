"""A refusal's or a report's advice as choices in words, for someone who types no flags.

Messages give their flags ready to be pasted into a shell, and flags in a row go together. So the
choices can be read off the message, and a new question needs no code here.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from planner.errors import BadInput
from planner.files.layout.column_flags import split_condition
from planner.files.memory.flags import REPEATABLE
from planner.files.options import CHOICES, ImportOptions
from planner.files.typed_flags import SWITCHES, VALUED, flag_pairs, parse_flags
from planner.files.wording import argument

LABELS = {
    "--add-items": "Create unknown items",
    "--match-items": "Take near names for stored items",
    "--sum": "Add up rows of the same item and date",
    "--skip-empty": "Leave out rows without a quantity",
    "--keep-totals": "Total is an item",
    "--replace-dates": "Replace the file's dates for every item",
    "--replace": "Replace the whole table",
    "--forget": "Forget how these headers were read",
    "--sheet": "Sheet",
    "--range": "Only the cells",
    "--encoding": "Encoding",
    "--delimiter": "Separator",
    "--dates": "Order of dates",
    "--decimal": "Decimal mark",
    "--span": "A date covers its",
    "--first-date": "First period starts on",
    "--column": "Read as",
    "--ignore": "Not read",
    "--set": "One value for all rows",
    "--where": "The filter",
    "--unit": "A unit's size",
}
_NEVER_OFFERED = ("replace", "replace_dates", "add_items", "forget", "dry_run")
"""These remove or create data. Each has a box of its own, which no text in a file can tick."""
_PLACEHOLDER = re.compile(r"=(?:HEADER|VALUE|NUMBER|FIRST\+SECOND)\b")
_WORD = r"""(?:"[^"]*"|'[^']*'|[^\s"',;)])*(?:"[^"]*"|'[^']*'|[^\s"',;).])"""
_CHOSEN = "|".join(rf"--{flag} (?:{'|'.join(values)})(?![\w-])" for flag, values in CHOICES.items())
_FLAG = (
    rf"(?:{_CHOSEN}|--(?:column|set|where|unit) (?=[^ ]*[=\"']){_WORD}|--range [A-Z\d]*:[A-Z\d]*"
    rf"|--(?:ignore|fill-down|sheet|for-sheet) (?!with |of ){_WORD}"
    rf"|(?:{'|'.join(SWITCHES)})(?![\w-]))"
)
# Quoted text is the user's, so it is passed over even if it reads like a flag.
_ADVICE = re.compile(
    rf'"[^"]*"|(?<![^ (])(?P<verb>[Pp]ass )?'
    rf"(?:(?P<flags>{_FLAG}(?: {_FLAG})*)|(?P<bare>{'|'.join(VALUED)})(?![\w-]))"
)


@dataclass(frozen=True, slots=True)
class Choice:
    label: str
    answer: str
    """What to send back, to have the file read in this way."""


@dataclass(frozen=True, slots=True)
class Remark:
    """A line of a refusal or a report."""

    text: str
    choices: list[Choice] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    """Those whose size only the user can tell."""


def remark(line: str) -> Remark:
    """
    >>> found = remark('"1,234" is unclear. Pass --decimal point or --decimal comma.')
    >>> found.text
    '"1,234" is unclear. Pick “Decimal mark: point” or “Decimal mark: comma”.'
    >>> [choice.answer for choice in found.choices]
    ['--decimal point', '--decimal comma']
    """
    choices = {}
    units: list[str] = []

    def in_words(match: re.Match[str]) -> str:
        typed = match["flags"]
        if not typed and not match["bare"]:
            return match[0]
        try:
            pairs = flag_pairs(typed) if typed else [(match["bare"], "")]
            label = "; ".join(_label(flag, value) for flag, value in pairs)
            is_offered = bool(typed) and _may_be_offered(parse_flags(typed))
        except BadInput:
            return match[0]
        if any(flag == "--unit" for flag, _ in pairs):
            units.extend(v.removesuffix("=NUMBER") for _, v in pairs if v.endswith("=NUMBER"))
        if is_offered and not _PLACEHOLDER.search(typed):
            choices[typed] = Choice(label, typed)
        verb = {"pass ": "pick ", "Pass ": "Pick "}.get(match["verb"], "")
        return f"{verb}“{label}”"

    text = _ADVICE.sub(in_words, line)
    return Remark(text, list(choices.values()), units)


def chosen_so_far(options: ImportOptions) -> list[str]:
    """In words, the flags that are about single columns or sheets."""
    kept = {name: getattr(options, name) for name in (*REPEATABLE, "for_sheet", "first_date")}
    labels = []
    for flag, value in flag_pairs(ImportOptions(**kept).as_typed()):
        with suppress(BadInput):  # The preview's refusal tells of that one.
            scope = f" ({value.partition(' ')[0]})" if flag == "--for-sheet" else ""
            labels.append(_label(flag, value) + scope)
    return labels


def _may_be_offered(options: ImportOptions) -> bool:
    nested = [parse_flags(entry.partition(" ")[2]) for entry in options.for_sheet]
    return not any(getattr(each, name) for each in (options, *nested) for name in _NEVER_OFFERED)


def _label(flag: str, value: str) -> str:
    name, _, text = value.partition("=")
    if flag == "--unit" and text == "NUMBER":
        return f"Size of {name}"
    if not value or _PLACEHOLDER.search(value):
        return LABELS.get(flag, flag)
    match flag:
        case "--column":
            return f"Read {text} as {name}"
        case "--set":
            return f"In all rows, {name} is {text}"
        case "--ignore":
            return f"Ignore {value}"
        case "--fill-down":
            return f"An empty {value} repeats the one above"
        case "--unit":
            return f"One {name} is {text}"
        case "--where":
            title, is_wanted, wanted = split_condition(value)
            return f"{'Only' if is_wanted else 'No'} rows whose {title} is {wanted or 'empty'}"
        case "--for-sheet":
            table, _, typed = value.partition(" ")
            if (pairs := flag_pairs(typed)) and pairs[0][0] == "--sheet":
                return f"Read the sheet {pairs[0][1]} as {table}"
            return "; ".join(_label(*pair) for pair in pairs)
    return f"{LABELS.get(flag, flag)}: {value.replace('-', ' ') if flag[2:] in CHOICES else value}"


def for_sheet(table: str, answer: str) -> str:
    """An answer that holds for one table of a workbook."""
    return f"--for-sheet {argument(f'{table} {answer}')}"
