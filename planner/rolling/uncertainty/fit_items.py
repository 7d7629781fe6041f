"""What the parts of the fit share: the sample's items, and how their results are rounded."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from planner.lotsizing.core.instance import Floats
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.uncertainty.history import LEADS, History
from planner.rolling.uncertainty.settings import exposed_periods, fill_rate_target, is_shrunk
from planner.rolling.uncertainty.shortage_prices import Terms


@dataclass(frozen=True, slots=True)
class Sampled:
    """What the fit needs of an item's row. Only an item with a fill rate has `terms`."""

    is_shrunk: bool
    terms: Terms | None


Sample = Sequence[tuple[Sampled, History]]


def sampled(item: ItemParameters) -> Sampled:
    """An item's part in the fit, apart from its history."""
    holding_cost = item.number("holding_cost")
    span = exposed_periods(item, item.lead_time)
    if fill_rate_target(item) is None or not holding_cost or span >= LEADS:
        return Sampled(is_shrunk(item), None)
    capacity = item.number("capacity")
    terms = Terms(
        span=span,
        setup=(item.number("setup_cost") or 0) / holding_cost,
        min_lot=float(item.number("min_lot") or 0),
        multiple=float(item.number("lot_multiple") or item.steps.size),
        capacity=inf if capacity is None else float(capacity),
        safety_stock=float(item.number("safety_stock") or 0),
    )
    return Sampled(is_shrunk(item), terms)


def rounded(values: Floats) -> tuple[float, ...]:
    """Few digits keep the model the same on machines that add up in another order."""
    return tuple((values.round(5) + 0.0).tolist())
