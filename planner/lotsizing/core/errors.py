"""Bad problems, described by the place, the value and the remedy."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from planner.lotsizing.core.keys import part_name
from planner.lotsizing.core.values import shown


class InvalidProblem(ValueError):
    """The problem makes no sense, or is past a stated limit."""


def describe(error: ValidationError, given: Mapping[str, Any], keys: Iterable[str]) -> str:
    """The first few faults of `given`, a sentence or two each."""
    faults = []
    for fault in error.errors()[:5]:
        place = _place(fault["loc"], given)
        kind = fault["type"]
        if kind == "value_error":
            text = str(fault["ctx"]["error"])
        elif kind == "missing":
            text = "this key is missing. Add it."
        elif kind == "extra_forbidden":
            near = get_close_matches(str(fault["loc"][-1]), list(keys), 1, 0.8)
            near = [key for key in near if key != fault["loc"][-1]]
            remedy = f'Did you mean "{near[0]}"?' if near else "Remove it."
            text = f"this key has no meaning here. {remedy}"
        else:
            wanted = {"tuple_type": "Give a list", "model_type": "Give an object"}
            text = f"{shown(fault['input'])} does not fit. {wanted.get(kind, fault['msg'])}."
        joint = ", " if text.startswith("period ") else ": "
        faults.append(f"{place}{joint}{text}" if place else text)
    return " ".join(faults)


def _place(location: tuple[int | str, ...], given: Any) -> str:
    names: list[str] = []
    for step in location:
        if isinstance(step, int) and names:
            given = given[step] if isinstance(given, list | tuple) else None
            name = given.get("name") if isinstance(given, Mapping) else None
            names.append(part_name(names.pop(), step, name))
        else:
            given = given.get(step) if isinstance(given, Mapping) else None
            names.append(str(step))
    return ", ".join(names)
