"""Theorems 15, 16 and 17 of Sandbothe and Thompson (1987), for the problems that they cover."""

from decimal import Decimal
from fractions import Fraction

from planner.lotsizing.core.instance import (
    CAPACITY,
    FIXED,
    HOLDING,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SHORTAGE,
    UNIT,
    Instance,
    Ints,
)


def longest_holding(lost_sale_cost: float, unit_cost: float, holding_cost: float) -> int | None:
    """The paper's k = ⌊(s − p)/h⌋ for the costs as written; `None` if stock may be held for ever.

    >>> longest_holding(1.2, 1, 0.1)
    2
    """
    if lost_sale_cost <= unit_cost:
        return 0
    if not holding_cost:
        return None
    s, p, h = (Fraction(Decimal(str(cost))) for cost in (lost_sale_cost, unit_cost, holding_cost))
    return (s - p) // h


def proving_theorem(
    instance: Instance, production: Ints, agreements: Ints, decision: int, forecast: int
) -> str | None:
    """The theorem that proves this horizon, if one does.

    `agreements[t]` is the number of leading periods in which some optimal plan of the first t + 1
    periods, with no stock left, follows `production`.
    """
    if not _is_papers_model(instance):
        return None
    k = longest_holding(*instance.rates[(SHORTAGE, UNIT, HOLDING), 0].tolist())
    k = forecast if k is None else k
    recent = slice(max(forecast - k, 0), forecast)
    at_capacity = (production[recent] == instance.quantities[CAPACITY, recent]).all()
    if at_capacity and agreements[forecast - 1] == forecast:
        return "theorem 16" if forecast <= k else "theorem 17"
    if forecast > k and agreements[forecast - k - 1 : forecast].min() >= decision:
        return "theorem 15"
    return None


def _is_papers_model(instance: Instance) -> bool:
    return bool(
        instance.shortage_rule == LOST_SALES
        and not (instance.opening_stock or instance.lead_time or instance.min_lot > 1)
        and instance.lot_multiple == 1
        and not (len(instance.discounts) or len(instance.holding_discounts))
        and not instance.quantities[(RECEIPTS, SAFETY_STOCK), :].any()
        and (instance.quantities[FIXED] == OPEN).all()
        and (instance.rates == instance.rates[:, :1]).all()
    )
