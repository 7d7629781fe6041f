"""Any chain, by HiGHS, with a proven gap at the time limit."""

from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from planner.lotsizing.chain.feasibility import Reach
from planner.lotsizing.chain.formulation import Formulation, formulate
from planner.lotsizing.chain.network import Chain, price_chain, proven
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.pricing import BrokenPlan

_TRUSTED_QUANTITY = 10**9
"""Past this, HiGHS's tolerances are worth whole units, and its bound proves nothing."""


@dataclass(frozen=True, slots=True)
class Found:
    """The best plan found, and a proven bound on how far it is from the optimum."""

    plan: ChainPlan
    gap: float
    message: str | None = None


def search(
    chain: Chain, reach: Reach, best: ChainPlan, bound: float, deadline: float, *, good: bool
) -> Found:
    """Improve on a known plan and a known lower bound, until they meet or time is up.

    From a `good` plan HiGHS is several times as fast without its own heuristics.
    """
    message = None
    for whole in (False, True):
        if proven(best, bound) or perf_counter() >= deadline:
            break
        model = formulate(chain, reach, whole=whole)
        start = {
            setup: float(inflow > 0)
            for lots, level in zip(model.lots, best.levels, strict=True)
            for setup, inflow in zip(lots.setup, level.inflow, strict=True)
        }
        try:
            seconds = deadline - perf_counter()
            outcome = minimise(
                model.mip,
                model.cost,
                Deadline(seconds),
                size=best.cost,
                start=start,
                heuristics=not good,
            )
        except ArithmeticError:
            break
        if outcome.values is not None:
            with suppress(BrokenPlan):
                plan = price_chain(chain, _inflows(model, outcome.values))
                best = plan if plan.cost < best.cost else best
        if max(max(lots.most) for lots in model.lots) <= _TRUSTED_QUANTITY:
            bound = max(bound, outcome.bound_under(best.cost))
        else:
            message = (
                f"HiGHS proves nothing once a lot can pass {_TRUSTED_QUANTITY:,} steps. "
                "Use a larger unit_step."
            )
    if proven(best, bound):
        return Found(best, 0.0)
    return Found(best, (best.cost - bound) / best.cost, message)


def _inflows(model: Formulation, values: Floats) -> Ints:
    return np.rint(values[[lots.quantity for lots in model.lots]]).astype(np.int64)
