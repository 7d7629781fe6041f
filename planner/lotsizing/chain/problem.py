"""The keys of a serial chain."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, StrictBool, StrictStr, model_validator

from planner.lotsizing.core.continuation import ContinuedProblem
from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.problem import Discounts
from planner.lotsizing.core.values import (
    CostSeries,
    Decisions,
    PeriodCount,
    Quantities,
    Quantity,
    Scale,
    shown,
)

MAX_LEVELS = 20
MAX_CHAIN_PERIODS = 1000
_FACTORY_KEYS = ("lead_time", "fixed")


class Level(Keys):
    """A stock point, and the inflow that feeds it: production at the first, else a shipment.

    A cost is one number, or one for each period.

    Args:
        name: Unique in the chain. Left out, it is "level 1", "level 2" and so on.
        setup_cost: The cost of each inflow, in the period of its release.
        unit_cost: The cost of each unit of inflow, in the period of its release.
        holding_cost: The cost of each unit in stock here at a period's end.
        opening_stock: The stock here before the first period.
        receipts: Goods already on their way here, by period of arrival.
        lead_time: Inflow that is released in period t arrives in period t + `lead_time`.
        fixed: Inflow that is already decided, by period of release. `None` leaves a period open.
        discounts: Tiers that lower the unit cost of large inflows.
        holding_discounts: Tiers that lower the holding cost of large stocks.
    """

    BASIC_KEYS = frozenset({"name", "setup_cost", "unit_cost", "holding_cost"})

    name: StrictStr = ""
    setup_cost: Annotated[CostSeries, Scale.PER_LOT] = 0
    unit_cost: Annotated[CostSeries, Scale.PER_UNIT] = 0
    holding_cost: Annotated[CostSeries, Scale.PER_UNIT] = 0
    opening_stock: Annotated[Quantity, Scale.QUANTITY] = 0
    receipts: Annotated[Quantities | None, Scale.QUANTITY] = None
    lead_time: PeriodCount = 0
    fixed: Annotated[Decisions | None, Scale.QUANTITY] = None
    discounts: Discounts = ()
    holding_discounts: Discounts = ()


def level_names(levels: tuple[Level, ...]) -> list[str]:
    """Each level's name. One without is called after its place, as in "level 2"."""
    return [level.name or f"level {place}" for place, level in enumerate(levels, 1)]


def _check_levels(levels: tuple[Level, ...]) -> tuple[Level, ...]:
    if not 0 < len(levels) <= MAX_LEVELS:
        raise ValueError(
            f"the list has {len(levels):,} levels. Give 1 to {MAX_LEVELS}, the factory first."
        )
    names = level_names(levels)
    for place, name in enumerate(names):
        if name in names[:place]:
            raise ValueError(
                f"{shown(name)} is the name of entries {names.index(name) + 1} and {place + 1}. "
                "List each level once, under a name of its own."
            )
    return levels


class ChainProblem(ContinuedProblem):
    """Levels in series, the factory first.

    `capacity`, `min_lot` and `lot_multiple` are the factory's, and so are a `lead_time` and a
    `fixed` outside `levels`. `demand`, the shortage costs, `safety_stock` and `max_stock` are the
    last level's.

    Args:
        levels: The stock points, each with its own costs and stock.
        compare: Whether to plan each level alone too, and report what the joint plan saves.
        continuation: A guess at the demand after the last period, of any length. The plan prepares
            for it but covers only the given periods.
    """

    BASIC_KEYS = ContinuedProblem.BASIC_KEYS | {"levels", "compare", "continuation"}

    model: Literal["chain"] = "chain"
    levels: Annotated[tuple[Level, ...], AfterValidator(_check_levels)]
    compare: StrictBool = False

    @model_validator(mode="after")
    def _check_chain_keys(self) -> Self:
        if self.periods > MAX_CHAIN_PERIODS:
            raise ValueError(
                f"demand: the list has {self.periods:,} periods. "
                f"Give a chain at most {MAX_CHAIN_PERIODS:,}."
            )
        later = len(self.continuation or ())
        if self.periods + later > MAX_CHAIN_PERIODS:
            raise ValueError(
                f"continuation: its {later:,} periods and those of demand make "
                f"{self.periods + later:,}. Give a chain at most {MAX_CHAIN_PERIODS:,}."
            )
        for key in Level.model_fields:
            if key == "name" or not getattr(self, key):
                continue
            if key not in _FACTORY_KEYS:
                raise ValueError(
                    f"{key}: in a chain each level has its own. Move it into an entry of levels."
                )
            if getattr(self.levels[0], key):
                raise ValueError(
                    f"{key}: the factory's is given both here and in the first entry of levels. "
                    "Remove one."
                )
        return self
