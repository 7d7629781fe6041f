"""Theorems 15, 16 and 17 of Sandbothe and Thompson (1987, §4), for the problems that they cover.

No unit is worth holding for more than k = ⌊(s − p)/h⌋ periods (their Lemma 2). So, at period t:

    15   If the problems of t − k to t periods all have an optimal plan with the same start, that
         start is proven: any longer plan is out of stock at the end of one of them.
    16   If t ≤ k, and an optimal plan of t periods is at capacity throughout, all t are proven.
    17   If t > k, and such a plan is at capacity in its last k periods, all t are proven.

The optimal plans of t periods are the cheapest ways to the lowest level of V(t, ·). So that level's
agreement says for how long one of them follows the reported plan, ties included.

Here k = 2, and the problems of 2, 3 and 4 periods all begin with one lot for two periods:

>>> from planner import solve
>>> costs = {"setup_cost": 12, "unit_cost": 1, "holding_cost": 1, "lost_sale_cost": 3.5}
>>> solve({"demand": [10] * 6, "capacity": 20, "horizon_tests": "theorems", **costs}).horizon
Horizon(decision=2, forecast=4, assumes='any', test='theorem 15')
"""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import as_bool, as_int, kernel
from planner.lotsizing.core.features import Algorithm, Features
from planner.lotsizing.core.instance import (
    CAPACITY,
    HOLDING,
    LOST_SALES,
    SHORTAGE,
    UNIT,
    Instance,
    Ints,
)
from planner.lotsizing.single.forward.future_bounds import Future, set_future_bounds
from planner.lotsizing.single.forward.pieces import PIECE
from planner.lotsizing.single.forward.stages import NEVER, build_stages, rules_of
from planner.lotsizing.single.horizon.agreement import Tested, reported_plan, run_beside
from planner.lotsizing.single.result import Horizon

THEOREMS = Algorithm(
    "Theorems 15 to 17", supports=frozenset({"capacity", "lost_sale_cost", "opening_stock"})
)
"""An opening stock only takes the place of the first demands, which leaves the paper's model."""


class Evidence(NamedTuple):
    """What the theorems look at. `lowest_agreements[t]` belongs to the problem of t + 1 periods."""

    instance: Instance
    production: Ints
    lowest_agreements: Ints


def why_not_covered(instance: Instance, features: Features) -> str | None:
    """What puts a problem outside the paper's model; `None` if the theorems cover it."""
    if not THEOREMS.accepts(features):
        return f"they do not cover {min(features - THEOREMS.supports)}"
    if instance.shortage_rule != LOST_SALES:
        return "they need lost_sale_cost"
    if (instance.rates != instance.rates[:, :1]).any():
        return "they need costs that are the same in every period"
    return None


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


def first_by_theorem(evidence: Evidence, forecasts: range) -> Horizon | None:
    """The first of `forecasts` at which a theorem proves the first period that is not shut.

    Like the paper, this tries Theorems 16 and 17 first, since they prove more.
    """
    instance, production, agreements = evidence
    k = longest_holding(*instance.rates[(SHORTAGE, UNIT, HOLDING), 0].tolist())
    if k is None:
        k = instance.periods  # No forecast is longer, so Theorem 16 alone applies.
    capacity = instance.quantities[CAPACITY]
    shut_periods = int((capacity > 0).argmax())
    for forecast in range(max(forecasts.start, shut_periods + 1), forecasts.stop):
        recent = slice(max(forecast - k, 0), forecast)
        if agreements[forecast - 1] == forecast and (production[recent] == capacity[recent]).all():
            test = "theorem 16" if forecast <= k else "theorem 17"
            return Horizon(forecast, forecast, "any", test)
        if forecast > k:
            decision = int(agreements[forecast - k - 1 : forecast].min())
            if decision > shut_periods:
                return Horizon(decision, forecast, "any", "theorem 15")
    return None


@kernel
def find_agreements(instance: Instance, production: Ints, rows: int, agreements: Ints) -> bool:
    """Solve the problems of 1, 2, ... periods beside `production`. False if `rows` are too few."""
    stages = build_stages(instance)
    reported = reported_plan(stages, production, instance.lead_time, agreements)
    rules = rules_of(instance, False)
    # The bounds only keep the recursion small, as Lemma 2 does the paper's. They prove nothing.
    set_future_bounds(stages, rules, Future(as_int(0), as_int(NEVER), as_bool(False)))
    untested = Tested(len(production), len(production))
    finding = run_beside(np.empty(rows, PIECE), stages, rules, reported, untested, as_bool(True))
    return finding.function.stop < rows
