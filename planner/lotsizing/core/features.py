"""Which keys a problem uses, and which algorithms can therefore solve it.

A feature is the name of a key that is in effect, such as `min_lot`, or `levels.lead_time` for a key
of a part. Every algorithm lists the features that it supports, and runs only if the problem uses no
other. So a new key needs no entry here: until an algorithm lists it, that algorithm is passed over,
and a model in which none lists it refuses it by name.

>>> from planner import SingleProblem
>>> plain = Algorithm("Wagner-Whitin", supports=frozenset({"opening_stock"}))
>>> problem = SingleProblem(demand=[3, 2], setup_cost=5, min_lot=4, receipts=[0, 0])
>>> features_of(problem)
frozenset({'min_lot'})
>>> plain.accepts(features_of(problem))
False

Conditions on a key's values, such as a constant capacity, are each algorithm's own to test.
"""

from dataclasses import dataclass
from functools import cache

from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.keys import Keys

Features = frozenset[str]


@dataclass(frozen=True, slots=True)
class Algorithm:
    """An algorithm's name, as a result's `method` gives it, and the features that it supports."""

    name: str
    supports: Features

    def accepts(self, features: Features) -> bool:
        """Whether the algorithm supports every one of `features`."""
        return features <= self.supports

    def require(self, features: Features, model: str) -> None:
        """For a model's most general algorithm: refuse a problem that it cannot solve."""
        if not self.accepts(features):
            key = min(features - self.supports)
            raise InvalidProblem(
                f"{key}: the {model} model cannot obey this key. Remove it, or use another model."
            )


def features_of(keys: Keys) -> Features:
    """The keys of a problem, and of its parts, that change which plans exist or what they cost."""
    neutral_values = _neutral_values(type(keys))
    given = keys.__dict__
    features = []
    for key in keys.model_fields_set:
        value = given[key]
        if value is None:
            continue
        if key in neutral_values and not _is_neutral(value, neutral_values[key]):
            features.append(key)
        first = value[0] if type(value) is tuple and value else value
        if hasattr(first, "BASIC_KEYS"):  # A part. This test is far quicker than `isinstance`.
            for part in value if type(value) is tuple else (value,):
                features += [f"{key}.{feature}" for feature in features_of(part)]
    return frozenset(features)


@cache
def _neutral_values(group: type[Keys]) -> dict[str, object]:
    """For each key that can be a feature, the value with which it changes nothing."""
    return {
        key: group.NEUTRAL_VALUES.get(key, field.default)
        for key, field in group.model_fields.items()
        if key not in group.BASIC_KEYS
    }


def _is_neutral(value: object, neutral: object) -> bool:
    if type(value) is tuple:
        return not value or (value[0] == neutral and value.count(neutral) == len(value))
    return value == neutral
