"""What can be claimed for an optimal plan, or why nothing can."""

from math import floor, inf, log10
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    LOST_SALES,
    SAFETY_STOCK,
    UNLIMITED,
    Instance,
    Ints,
)
from planner.lotsizing.single import proofs
from planner.lotsizing.single.effort import pool_sizes
from planner.lotsizing.single.pieces import TIE
from planner.lotsizing.single.result import Horizon
from planner.lotsizing.single.theorems import proving_theorem

_ZERO_REGRET = "zero regret"


class Claim(NamedTuple):
    """The horizon fields of a result."""

    horizon: Horizon | None = None
    regret_bound: float | None = None
    note: str | None = None


NO_CLAIM = Claim()
TOO_HARD = Claim(note="The problem is too large to test for a horizon within the time and memory.")


def claim_for(
    instance: Instance, production: Ints, cost: float, within_capacity: bool, seconds: float
) -> Claim:
    """Search for a horizon of the optimal plan `production`, for at most about `seconds`."""
    agreements = np.empty(len(production), np.int64)
    for rows in pool_sizes(len(production), seconds):
        outcome, decision, forecast, regret = proofs.search_horizon(
            *instance, rows, within_capacity, production, agreements
        )
        if outcome != proofs.OUT_OF_ROOM:
            break
    if outcome == proofs.PROVEN_FOR_ANY:
        theorem = proving_theorem(instance, production, agreements, decision, forecast)
        return Claim(Horizon(decision, forecast, "any", theorem or _ZERO_REGRET), 0)
    if decision:
        return Claim(Horizon(decision, forecast, "within_capacity", _ZERO_REGRET), 0)
    if outcome == proofs.OUT_OF_ROOM:
        return TOO_HARD
    bound = None if regret == inf else _without_noise(regret, cost)
    if outcome == proofs.NO_CHOICE:
        return Claim(None, bound, "No order that is still open can arrive within the forecast.")
    return Claim(None, bound, _obstacle(instance, within_capacity))


def _without_noise(regret: float, cost: float) -> float:
    """A difference of costs, to 13 digits of those costs. Only a tie's worth is rounded off."""
    if not regret:
        return 0
    size = max(cost, regret)
    digits = 12 - floor(log10(size))
    bound = round(regret, digits)
    return bound if bound >= regret - TIE * size else round(bound + 10.0**-digits, digits)


def _obstacle(instance: Instance, within_capacity: bool) -> str:
    """The likeliest reason why the tests proved nothing."""
    capacity = instance.quantities[CAPACITY].tolist()
    peak, last = max(capacity), capacity[-1]
    if instance.shortage_rule == BACKLOG and instance.min_lot > instance.lot_multiple:
        return "No test covers backlog together with a minimum lot."
    if last < UNLIMITED and not within_capacity:
        may_lose = instance.shortage_rule == LOST_SALES
        may_lose = may_lose and not instance.quantities[SAFETY_STOCK, -1]
        cause = "A large enough later demand " + ("could" if may_lose else "would")
        return (
            f"{cause} change the first open period. If demand will stay within capacity, "
            "set future_demand to within_capacity."
        )
    if last < peak:
        return (
            "The last period has less than full capacity and is taken to last, so later demand "
            "could call for more stock now."
        )
    if peak < UNLIMITED and (peak % instance.lot_multiple or peak < instance.min_lot):
        return (
            "The lot rules keep production below capacity, so lasting demand at capacity could "
            "call for more stock now. Set the capacity to the largest lot."
        )
    over = (instance.quantities[DEMAND] > peak).nonzero()[0]
    if len(over):
        return (
            f"Demand exceeds capacity as late as period {over[-1] + 1}, and the forecast after "
            "that is too short to settle the first open period."
        )
    return "The forecast is too short: demand after it could still change the first open period."
