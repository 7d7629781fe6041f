"""Improve a plan and its lower bound with HiGHS, until they meet or time is up."""

from contextlib import suppress

import numpy as np

from planner.lotsizing.chain.feasibility import Reach
from planner.lotsizing.chain.mip.formulation import formulate
from planner.lotsizing.chain.network import Candidate, Chain, price_chain
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import DEMAND
from planner.lotsizing.core.mip.outcome import METHOD, TOO_LARGE
from planner.lotsizing.core.pricing import BrokenPlan

MIP = Algorithm(
    METHOD,
    frozenset(
        {"capacity", "min_lot", "lot_multiple", "lead_time", "fixed"}
        | {"lost_sale_cost", "backlog_cost", "safety_stock", "max_stock"}
        | {"levels.opening_stock", "levels.receipts", "levels.lead_time", "levels.fixed"}
        | {"levels.discounts", "levels.holding_discounts"}
    ),
)
"""The most general algorithm: the model refuses any key that is not listed here."""

_SETUP_SECONDS = 1e-4
"""For each level and period: writing and loading the program, which cannot be interrupted."""
_UNTIMED_SECONDS = 4e-3
"""For each whole quantity. With large ones, HiGHS works this long without looking at its clock."""
_LARGE = 10_000


def search(
    chain: Chain, reach: Reach, start: Candidate, deadline: Deadline, *, is_good_start: bool
) -> tuple[Candidate, str | None]:
    """The best plan and bound, and a message if more time would not have given a proof.

    The result is `start` itself if HiGHS never ran. From a good start it only has to prove, and is
    several times as fast without its own heuristics.
    """
    best = start
    # Quantities are continuous at first: once the setups are chosen, the rest is a network flow,
    # which has a whole optimum. Only if HiGHS ends between two of those are whole ones needed.
    for whole_quantities in (False, True):
        seconds = deadline.seconds_left - _untimed_seconds(chain, whole_quantities)
        if best.is_proven or seconds <= _SETUP_SECONDS * len(chain.levels) * chain.periods:
            break
        run_deadline = deadline.within(seconds)
        from planner.lotsizing.core.mip.driver import minimise  # Loading HiGHS takes a moment.

        program = formulate(chain, reach, whole_quantities=whole_quantities)
        outcome = minimise(
            program.mip,
            program.cost,
            run_deadline,
            start=program.values_of(best.plan),
            size=best.plan.cost,
            heuristics=not is_good_start,
        )
        plan = best.plan
        if outcome.values is not None:
            quantities = outcome.values[[lots.quantity for lots in program.lots]]
            with suppress(BrokenPlan):
                found = price_chain(chain, np.rint(quantities).astype(np.int64))
                plan = found if found.cost < plan.cost else plan
        best = Candidate(plan, MIP.name, max(best.bound, outcome.bound_under(plan.cost)))
        if outcome.status == "too_large":
            return best, TOO_LARGE
    return best, None


def _untimed_seconds(chain: Chain, whole_quantities: bool) -> float:
    """The time to hold back from HiGHS, for it to end by the deadline."""
    if chain.quantities[-1, DEMAND].sum() < _LARGE * chain.levels[0].lot_multiple:
        return 0.0
    if whole_quantities:
        return _UNTIMED_SECONDS * chain.periods * len(chain.levels)
    return _UNTIMED_SECONDS * chain.periods if chain.levels[0].lot_multiple > 1 else 0.0
