"""The base of problems and their parts: strict keys, whole steps, and a JSON form."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from planner.lotsizing.core.values import MAX_QUANTITY, MAX_TOTAL, Scale


class Keys(BaseModel):
    """An immutable group of keys. A key marked with a `Scale` follows `unit_step`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    BASIC_KEYS: ClassVar[frozenset[str]] = frozenset()
    """The keys that are no `features`: every algorithm takes them, or they only steer the work."""
    NEUTRAL_VALUES: ClassVar[dict[str, object]] = {"receipts": 0, "lot_multiple": 1}
    """Values with which a key changes nothing, where that is not its default."""

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as JSON values."""
        given = self.model_fields_set | {"model"}
        return {key: _plain(value) for key, value in self.__dict__.items() if key in given}

    def lists_by_period(self) -> list[str]:
        """The keys that are given as a list of quantities or rates."""
        return [key for key in _scales(type(self)) if type(getattr(self, key)) is tuple]

    def in_steps(self, step: float) -> Self:
        """A copy that counts quantities in whole steps and prices them by the step."""
        size = Decimal(str(step))
        changes: dict[str, Any] = {}
        for key in self.model_fields_set:
            value = getattr(self, key)
            scale = _scales(type(self)).get(key)
            if scale is Scale.QUANTITY:
                changes[key] = _each(value, lambda number: int(Decimal(str(number)) / size))
            elif scale is Scale.ESTIMATE:
                changes[key] = _each(value, lambda number: number / step)
            elif scale is Scale.PER_UNIT:
                changes[key] = _each(value, lambda number: float(Decimal(str(number)) * size))
            elif any(_parts(key, value)):
                changes[key] = _each(value, lambda part: part.in_steps(step))
        return self.model_copy(update=changes)

    def check_shape(self, periods: int, step: float, place: str = "") -> None:
        """Refuse a list of the wrong length, or a quantity that is not whole steps."""
        scales = _scales(type(self))
        given = self.model_fields_set
        for key, value in self.__dict__.items():
            if value is None or key not in given:
                continue
            if key not in scales:
                for name, part in _parts(key, value):
                    part.check_shape(periods, step, f"{place}{name}, ")
                continue
            if type(value) is tuple and len(value) != periods:
                raise ValueError(
                    f"{place}{key}: the list has {len(value)} values for {periods} periods. "
                    "Give one value for each period."
                )
            if scales[key] is Scale.QUANTITY:
                check_steps(value, step, place + key)


@cache
def _scales(group: type[Keys]) -> dict[str, Scale]:
    return {
        key: mark
        for key, field in group.model_fields.items()
        for mark in field.metadata
        if isinstance(mark, Scale)
    }


def part_name(key: str, index: int, name: object) -> str:
    """How an error names one entry of a list of parts."""
    if name and isinstance(name, str):
        return f'{key.removesuffix("s")} "{name}"'
    return f"{key}, entry {index + 1}"


def _parts(key: str, value: object) -> Iterator[tuple[str, Keys]]:
    if type(value) is tuple:
        for index, part in enumerate(value):
            if isinstance(part, Keys):
                yield part_name(key, index, getattr(part, "name", None)), part
    elif hasattr(value, "check_shape") and isinstance(value, Keys):
        yield key, value


def check_steps(value: Any, step: float, place: str) -> None:
    """Refuse a quantity, or a list of them, that is not whole steps or is too large."""
    numbers = value if type(value) is tuple else (value,)
    if step != 1 or float in set(map(type, numbers)):
        size = Decimal(str(step))
        for period, number in enumerate(numbers, 1):
            steps = Decimal(str(number or 0)) / size
            where = f"{place}, period {period}" if numbers is value else place
            if steps > MAX_QUANTITY:
                raise ValueError(
                    f"{where}: {number} is past the limit of {MAX_QUANTITY:,} steps of {step}. "
                    "Use a larger unit_step."
                )
            if steps != int(steps):
                whole = "a whole number" if step == 1 else f"a multiple of the step {step}"
                raise ValueError(
                    f"{where}: {number} is not {whole}. Round it, or set a finer unit_step."
                )
    if len(numbers) > MAX_TOTAL // MAX_QUANTITY and sum(filter(None, numbers)) > MAX_TOTAL * step:
        raise ValueError(f"{place}: the total is past {MAX_TOTAL:,} steps. Use a larger unit.")


def _each(value: Any, convert: Callable[[Any], Any]) -> Any:
    if type(value) is tuple:
        return tuple(None if entry is None else convert(entry) for entry in value)
    return None if value is None else convert(value)


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        return [part.to_dict() for part in value] if any(_parts("", value[:1])) else list(value)
    return value.to_dict() if hasattr(value, "to_dict") else value
