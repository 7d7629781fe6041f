"""The kinds of value that a problem's keys take, each with its check and its limits."""

import json
from collections.abc import Callable, Sequence
from decimal import Decimal
from enum import Enum
from numbers import Real
from typing import Annotated, Any

from pydantic import PlainValidator

MAX_PERIODS = 100_000
MAX_QUANTITY = 10**12
"""In steps of `unit_step`. With `MAX_TOTAL` it keeps every sum of quantities exact in a float."""
MAX_TOTAL = 10**15
MAX_COST = 10**15
_NUMBERS = (int, float, Decimal, Real)
_LISTS = (list, tuple, range)


class Scale(Enum):
    """Marks a key that is a quantity or a rate, and so has one value a period if it is a list."""

    QUANTITY = "quantity"
    ESTIMATE = "a quantity that need not be whole steps"
    PER_UNIT = "per unit"
    PER_LOT = "per lot"


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else text[:57] + "..."


def _number(value: Any, most: int) -> float:
    is_number = isinstance(value, _NUMBERS) and not isinstance(value, bool)
    if not is_number or value != value:
        raise ValueError(f"{shown(value)} is not a number. Give a plain number, such as 12.")
    if value < 0:
        raise ValueError(f"{shown(value)} is negative. Use 0 or more.")
    if value > most:
        raise ValueError(f"{shown(value)} is past the limit of {most:,}. Use a larger unit.")
    return int(value) if value == int(value) else float(value)


def _list(value: Any, most: int, gaps: bool = False) -> tuple[Any, ...]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, _LISTS):
        raise ValueError(f"{shown(value)} is not a list. Give one value for each period.")
    if not 0 < len(value) <= MAX_PERIODS:
        raise ValueError(f"the list has {len(value):,} periods. Give 1 to {MAX_PERIODS:,}.")
    numbers = [entry for entry in value if entry is not None] if gaps else value
    if set(map(type, numbers)) == {int} and min(numbers) >= 0 and max(numbers) <= most:
        return tuple(value)
    checked: list[float | None] = []
    for period, entry in enumerate(value, 1):
        try:
            checked.append(None if gaps and entry is None else _number(entry, most))
        except ValueError as error:
            raise ValueError(f"period {period}: {error}") from None
    return tuple(checked)


def _series(most: int, gaps: bool = False) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if isinstance(value, _LISTS) or getattr(value, "ndim", 0) > 0:
            return _list(value, most, gaps)
        return _number(value, most)

    return check


def _whole(least: int, most: int) -> Callable[[Any], int]:
    def check(value: Any) -> int:
        number = _number(value, MAX_COST)
        if not isinstance(number, int) or not least <= number <= most:
            raise ValueError(f"{shown(value)} does not fit. Use a whole number, {least} to {most}.")
        return number

    return check


def _positive(value: Any) -> float:
    number = _number(value, MAX_COST)
    if number == 0:
        raise ValueError("0 is too small. Use a number above 0.")
    return number


def _block_lengths(value: Any) -> Any:
    is_list = isinstance(value, list | tuple)
    for length in value if is_list else [value]:
        is_number = isinstance(length, int | float) and not isinstance(length, bool)
        if not is_number or not length >= 1 or length % 1 != 0:
            raise ValueError(
                f"{shown(length)} is not a block length. Use a whole number of periods, 1 or more."
            )
    return tuple(map(int, value)) if is_list else int(value)


Number = Annotated[float, PlainValidator(lambda value: _number(value, MAX_COST))]
Positive = Annotated[float, PlainValidator(_positive)]
PeriodCount = Annotated[int, PlainValidator(_whole(0, MAX_PERIODS))]
Count = Annotated[int, PlainValidator(_whole(1, 10_000_000))]
Quantity = Annotated[float, PlainValidator(lambda value: _number(value, MAX_QUANTITY))]
Quantities = Annotated[Sequence[float], PlainValidator(lambda value: _list(value, MAX_QUANTITY))]
QuantitySeries = Annotated[float | Sequence[float], PlainValidator(_series(MAX_QUANTITY))]
Capacities = Annotated[
    float | Sequence[float | None], PlainValidator(_series(MAX_QUANTITY, gaps=True))
]
"""One number or one a period, where `null` is a period without a limit."""
Decisions = Annotated[
    Sequence[float | None], PlainValidator(lambda value: _list(value, MAX_QUANTITY, gaps=True))
]
CostSeries = Annotated[float | Sequence[float], PlainValidator(_series(MAX_COST))]
Blocks = Annotated[int | Sequence[int], PlainValidator(_block_lengths)]
"""The periods in every block, or a list of each block's."""
