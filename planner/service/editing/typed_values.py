"""What a person typed, or a program sent, as values for the input tables."""

from collections.abc import Mapping
from decimal import Decimal

from planner.errors import BadInput
from planner.files.values.numbers import readings
from planner.lotsizing.core.values import MAX_COST, shown
from planner.rolling.inputs.values import BadData, day, number, whole_number, written
from planner.service.editing.fields import Field
from planner.store.editing.rows import Value, Values

_LONGEST_TEXT = 4000
_LONGEST_NAME = 500
"""PostgreSQL's indexes take no key of more than about 2,700 bytes."""
_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class BadFields(BadInput):
    """Values were refused. `fields` has the reason for each, to be shown beside it."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self.fields = {_storable(name): _storable(text) for name, text in fields.items()}
        super().__init__("\n".join(f"{name}: {text}" for name, text in self.fields.items()))


def read_values(
    fields: Mapping[str, Field], given: Mapping[str, object], *, is_new: bool = False
) -> Values:
    """The given values, each checked by itself. An empty one becomes its column's default.

    Args:
        is_new: They are a whole row, so those that are left out count as empty.
    """
    values: Values = {}
    faults = {}
    for name, raw in (dict.fromkeys(fields if is_new else ()) | dict(given)).items():
        if name not in fields:
            faults[name[:80]] = f"There is no such column. Use {', '.join(fields)}."
            continue
        try:
            values[name] = _read_value(fields[name], raw)
        except BadData as error:
            faults[name] = str(error).removeprefix(": ")
    if faults:
        raise BadFields(faults)
    return values


def readings_taken(fields: Mapping[str, Field], given: Mapping[str, object]) -> list[str]:
    """A phrase for each number that was read in one of two ways.

    The pages write 1.125 for a little more than 1, so that reading is taken. 1,125 is refused.
    """
    return [
        f"{raw.strip()} is read with a decimal point, not as {written(found['comma'])}"
        for name, raw in given.items()
        if isinstance(raw, str)
        and name in fields
        and fields[name].kind in ("number", "whole")
        and len(set((found := readings(raw.strip())).values())) > 1
    ]


def as_text(value: object) -> str:
    """A stored value for an input box: with all its digits, and no separator for thousands.

    >>> [as_text(value) for value in (1250.0, 0.00001, None, True)]
    ['1250', '0.00001', '', 'true']
    """
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{Decimal(repr(value)).normalize():f}"
    return "" if value is None else str(value)


def in_words(value: Value) -> str:
    """A value for the log."""
    if value is None or value == "":
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f'"{value:.200}"' if isinstance(value, str) and not is_day(value) else as_text(value)


def _read_value(field: Field, raw: object) -> Value:
    if isinstance(raw, str):
        raw = raw.strip()
    if raw is None or raw == "":
        if field.required:
            raise BadData("This is empty. Fill it in.")
        return field.default
    if field.kind in ("number", "whole", "share"):
        return _read_number(field, raw)
    if field.kind == "switch":
        if (word := str(raw).lower()) not in _SWITCH:
            raise BadData(f"{shown(raw)} is unknown. Use true or false.")
        return _SWITCH[word]
    if isinstance(raw, bool) or not isinstance(raw, str | int):
        raise BadData(f"{shown(raw)} is not text. Give text.")
    text = str(raw)
    if field.kind == "date":
        return day(text, "").isoformat()
    if field.kind == "choice":
        known = [value for value, _ in field.choices if value]
        if text.lower() not in known:
            raise BadData(f"{shown(text)} is unknown. Use one of {', '.join(known)}.")
        return text.lower()
    most = _LONGEST_NAME if field.required else _LONGEST_TEXT
    if len(text) > most:
        raise BadData(f"It has {len(text):,} characters. Use at most {most:,}.")
    if _storable(text) != text:
        raise BadData("This is not valid text. Type it again.")
    return text


def _read_number(field: Field, raw: object) -> float:
    if isinstance(raw, str):
        is_percent = field.kind == "share" and raw.endswith("%")
        raw = _typed_number(raw.removesuffix("%").strip() if is_percent else raw)
        if is_percent:
            raw = float(Decimal(repr(raw)) / 100)
    if isinstance(raw, bool):
        raise BadData(f"{shown(raw)} is not a number. Give one such as 12 or 12.5.")
    if isinstance(raw, int) and abs(raw) > MAX_COST:  # It may be too large for a float.
        raise BadData(f"This is past the limit of {MAX_COST:,}. Use a larger unit.")
    if field.kind == "whole":
        return whole_number(raw, "", least=int(field.positive))
    value = number(raw, "", signed=field.signed)
    if field.positive and not value:
        raise BadData("0 is too small. Use a number above 0.")
    if field.kind == "share" and not 0 < value < 1:
        raise BadData(f"{value} does not fit. Use a share between 0 and 1, such as 0.98 or 98%.")
    return value


def _typed_number(text: str) -> float:
    found = readings(text)
    if not found:
        raise BadData(f"{shown(text)} is not a number. Write one such as 12 or 12.5.")
    if len(set(found.values())) > 1 and "." not in text:
        one, other = map(as_text, found.values())
        raise BadData(f"{shown(text)} may be {one} or {other}. Write one of these.")
    return next(iter(found.values()))


def is_day(text: str) -> bool:
    """Whether this is a date as it is stored, which a browser's date box can show."""
    try:
        return day(text, "").isoformat() == text
    except BadData:
        return False


def _storable(text: str) -> str:
    return text.replace("\0", "\\0").encode(errors="backslashreplace").decode()
