"""What can be claimed for a plan: a horizon, or else a regret bound and the reason."""

from math import floor, inf, log10
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import Ints
from planner.lotsizing.core.pricing import price
from planner.lotsizing.core.tolerances import TIE
from planner.lotsizing.single.forward.room import pool_sizes
from planner.lotsizing.single.horizon import notes, theorems, zero_regret
from planner.lotsizing.single.horizon.theorems import Evidence
from planner.lotsizing.single.horizon.zero_regret import Search, Verdict
from planner.lotsizing.single.prepared import Prepared
from planner.lotsizing.single.result import Horizon

ZERO_REGRET = Algorithm(
    "zero regret",
    # List a key only with its argument in docs/horizon-proofs.md, and a test by hostile futures.
    supports=frozenset(
        {"capacity", "lost_sale_cost", "backlog_cost", "discounts", "holding_discounts"}
        | {"opening_stock", "receipts", "lead_time", "fixed", "min_lot", "lot_multiple"}
        | {"safety_stock", "max_stock", "shelf_life", "demand_sd"}
    ),
)


class Claim(NamedTuple):
    """The horizon fields of a result."""

    horizon: Horizon | None = None
    regret_bound: float | None = None
    note: str | None = None


NO_CLAIM = Claim()
TOO_LARGE = Claim(note=notes.TOO_LARGE)


def claim_for(
    prepared: Prepared, production: Ints, deadline: Deadline, forecasts: range | None = None
) -> Claim:
    """The first horizon that proves the start of `production`.

    Args:
        prepared: The problem, whose keys choose the tests and what they may assume.
        production: A feasible plan. It need not be optimal, but only an optimal start is proven.
        deadline: When to give up.
        forecasts: The forecast horizons to try, if not all. The plan need only reach the last of
            them, and no regret is bounded.
    """
    problem, instance, features = prepared
    bounds_regret = forecasts is None
    if forecasts is None:
        forecasts = range(1, len(production) + 1)
    if problem.horizon_tests == "theorems":
        return _by_theorems(prepared, production, deadline, forecasts)
    if not ZERO_REGRET.accepts(features):
        return Claim(note=notes.no_test_for(min(features - ZERO_REGRET.supports)))
    if "demand_sd" in features and (note := notes.obstacle_under_error(instance)):
        return Claim(note=note)

    # What can be sold of a period's stock depends on the demand of the rest of its shelf life.
    delay = problem.shelf_life - 1 if problem.shelf_life else 0
    within_capacity = problem.future_demand == "within_capacity"
    first_period = forecasts.start - 1 - delay
    search = Search(first_period, forecasts.stop - 1 - delay, within_capacity, bounds_regret)
    agreements = np.empty(len(production), np.int64)
    for rows in pool_sizes(len(production), deadline):
        verdict = zero_regret.search_horizon(instance, production, search, rows, agreements)
        if verdict.outcome != zero_regret.OUT_OF_ROOM:
            break
    if not verdict.agreed:
        return _without_horizon(prepared, production, verdict)

    decision = verdict.agreed - instance.lead_time
    forecast = verdict.periods + delay
    if verdict.outcome != zero_regret.PROVEN_FOR_ANY:
        return Claim(Horizon(decision, forecast, "within_capacity", ZERO_REGRET.name), 0)
    test = _test_name(prepared, production, agreements, verdict)
    return Claim(Horizon(decision, forecast, "any", test), 0)


def _by_theorems(
    prepared: Prepared, production: Ints, deadline: Deadline, forecasts: range
) -> Claim:
    instance = prepared.instance
    if reason := theorems.why_not_covered(instance, prepared.features):
        return Claim(note=notes.theorems_do_not_apply(reason))
    agreements = np.empty(len(production), np.int64)
    for rows in pool_sizes(len(production), deadline):
        if theorems.find_agreements(instance, production, rows, agreements):
            evidence = Evidence(instance, production, agreements)
            horizon = theorems.first_by_theorem(evidence, forecasts)
            return Claim(horizon, 0) if horizon else Claim(note=notes.NO_THEOREM)
    return TOO_LARGE


def _test_name(prepared: Prepared, production: Ints, agreements: Ints, verdict: Verdict) -> str:
    """In the paper's own model, the theorem that proves the same horizon, if one does."""
    instance = prepared.instance
    if instance.opening_stock or theorems.why_not_covered(instance, prepared.features):
        return ZERO_REGRET.name
    evidence = Evidence(instance, production, agreements)
    horizon = theorems.first_by_theorem(evidence, range(verdict.periods, verdict.periods + 1))
    return horizon.test if horizon and horizon.decision >= verdict.agreed else ZERO_REGRET.name


def _without_horizon(prepared: Prepared, production: Ints, verdict: Verdict) -> Claim:
    if verdict.outcome == zero_regret.OUT_OF_ROOM:
        return TOO_LARGE
    bound: float | None = None
    if verdict.regret == 0:
        bound = 0
    elif verdict.regret < inf:
        cost = price(prepared.instance, production, check=False).objective
        bound = _without_noise(verdict.regret, cost)
    if verdict.outcome == zero_regret.NO_CHOICE:
        return Claim(None, bound, notes.NO_CHOICE)
    return Claim(None, bound, notes.obstacle(prepared.problem, prepared.instance))


def _without_noise(regret: float, cost: float) -> float:
    """A difference of costs, to 13 digits of those costs. Only a tie's worth is rounded off."""
    size = max(cost, regret)
    digits = 12 - floor(log10(size))
    bound = round(regret, digits)
    return bound if bound >= regret - TIE * size else round(bound + 10.0**-digits, digits)
