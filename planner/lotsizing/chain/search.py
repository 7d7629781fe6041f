"""Any chain, by HiGHS, with a proven gap at the time limit."""

from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from planner.lotsizing.chain.feasibility import Reach, largest_lot
from planner.lotsizing.chain.formulation import Formulation, formulate
from planner.lotsizing.chain.netting import open_periods
from planner.lotsizing.chain.network import Chain, price_chain
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.core.instance import CAPACITY, SAFETY_STOCK, Floats, Ints
from planner.lotsizing.core.pricing import BrokenPlan

_PROOF_TOLERANCE = 1e-9
_TRUSTED_QUANTITY = 10**9
"""Past this, HiGHS's tolerances are worth whole units, and its bound proves nothing."""


@dataclass(frozen=True, slots=True)
class Found:
    """The best plan found, and a proven bound on how far it is from the optimum."""

    plan: ChainPlan
    gap: float


def search(chain: Chain, reach: Reach, known: list[Ints], deadline: float) -> Found:
    """Improve on the `known` plans, of which there is at least one, until the deadline."""
    best = min((price_chain(chain, inflows) for inflows in known), key=lambda plan: plan.cost)
    bound = 0.0
    for whole in (False, True):
        if _proven(best, bound) or perf_counter() >= deadline:
            break
        model = formulate(chain, reach, whole=whole)
        try:
            outcome = model.mip.solve(model.cost, deadline - perf_counter())
        except ArithmeticError:
            break
        largest = max(max(lots.most) for lots in model.lots)
        if outcome.status != "infeasible" and largest <= _TRUSTED_QUANTITY:
            bound = max(bound, outcome.bound)
        if outcome.values is not None:
            with suppress(BrokenPlan):
                plan = price_chain(chain, _inflows(model, outcome.values))
                best = plan if plan.cost < best.cost else best
    best = _postponed(chain, best, deadline)
    return Found(best, 0.0 if _proven(best, bound) else (best.cost - bound) / best.cost)


def _proven(plan: ChainPlan, bound: float) -> bool:
    return plan.cost <= bound + _PROOF_TOLERANCE * plan.cost + 1e-6 * min(plan.cost, 1)


def _inflows(model: Formulation, values: Floats) -> Ints:
    return np.rint(values[[lots.quantity for lots in model.lots]]).astype(np.int64)


def _postponed(chain: Chain, plan: ChainPlan, deadline: float) -> ChainPlan:
    """Break ties: move inflow to a later period wherever that costs nothing."""
    inflows = np.array([level.inflow for level in plan.levels], np.int64)
    for place in reversed(range(len(chain.levels))):
        level, periods = chain.levels[place], open_periods(chain.levels[place])
        floor = level.quantities[SAFETY_STOCK].tolist()
        for index, early in enumerate(periods):
            for late in periods[index + 1 :]:
                held = range(early + level.lead_time, late + level.lead_time)
                stock = plan.levels[place].stock
                spare = min(inflows[place, early], *(int(stock[t]) - floor[t] for t in held))
                if spare <= 0 or perf_counter() >= deadline:
                    break
                had = inflows[place, late]
                room = largest_lot(level, min(level.quantities[CAPACITY, late], had + spare)) - had
                if room <= 0:
                    continue
                moved = inflows.copy()
                moved[place, early] -= room
                moved[place, late] += room
                with suppress(BrokenPlan):
                    if (other := price_chain(chain, moved)).cost <= plan.cost:
                        plan, inflows = other, moved
    return plan
