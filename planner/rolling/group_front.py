"""A group's Pareto alternatives: its cost against one measure that a resource names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

Measure = Literal["overtime", "use", "stock_value"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
TRADE_OFFS = (*MEASURES, "none")
"""What the column `resources.trade_off` may hold."""


@dataclass(frozen=True, slots=True)
class ItemPart:
    """One item's plan in an alternative, by period and in units."""

    item: str
    production: Sequence[float]
    stock: Sequence[float]
    shortage: Sequence[float]


@dataclass(frozen=True, slots=True, kw_only=True)
class GroupAlternative:
    """A plan for a whole group.

    Attributes:
        cost: That of all its items and all overtime, over the window.
        amount: What it has of the measure.
        shortage: The units that its items fall short, summed over the periods.
        price: Its extra cost for each unit of the measure that it saves on the chosen plan.
        load: What it takes of the front's resource in each period.
        parts: The items whose lots the alternatives vary.
    """

    cost: float
    amount: float
    shortage: float
    price: float | None
    load: Sequence[float]
    parts: Sequence[ItemPart]


@dataclass(frozen=True, slots=True)
class GroupFront:
    """A sample of a front. The chosen plan is first, and each later one has less of the measure."""

    resource: str
    measure: Measure
    unit: str | None
    alternatives: Sequence[GroupAlternative]
