"""A chain in the terms of the pull recursion."""

from dataclasses import dataclass
from itertools import pairwise

from planner.lotsizing.chain.feasibility import Reach, largest_lot
from planner.lotsizing.chain.netting import (
    inflow_rates,
    known_changes,
    net_demand,
    open_periods,
    round_lot,
    servable_needs,
)
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.chain.pull.lots import lot_costs
from planner.lotsizing.chain.pull.shelf import Shelf
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    HOLDING,
    LOST_SALES,
    SAFETY_STOCK,
    SETUP,
    SHORTAGE,
    UNIT,
    Instance,
)
from planner.lotsizing.core.piecewise.segments import Piecewise
from planner.lotsizing.core.tolerances import ONE_OPERATION

_MOST_QUANTITY = 10**15
"""Curves hold quantities as floats, which count exactly only a little further."""

Lots = dict[int, Piecewise]
"""By period of arrival, where the factory has a choice: the cost of each lot."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PullTerms:
    """Lists are by level, then by period."""

    lead_times: list[int]
    setups: list[dict[int, float]]
    """A level's open periods only."""
    rates: list[list[float]]
    """Those of `netting.inflow_rates`. They include holding, so a stock has no cost of its own."""
    changes: list[list[int]]
    """Those of `netting.known_changes`."""
    lots: Lots
    """Without the lot multiple."""
    needs: list[int]
    """The last level's net demand."""
    penalties: list[float | None]
    """The cost of losing a unit of it, where that is allowed."""
    shelf: Shelf | None
    """What `max_stock` lets a shipment to the last level carry."""
    most_stock: float
    """No stock need ever be larger."""
    is_whole_cost: bool
    """Whether these terms leave nothing out: no demand waits, and only lots have discounts."""
    is_speculative: bool

    @property
    def levels(self) -> int:
        return len(self.setups)

    @property
    def periods(self) -> int:
        return len(self.needs)

    @property
    def is_exact(self) -> bool:
        """Whether the recursion can find the optimum. Otherwise its plans are only feasible."""
        return self.is_whole_cost and not self.is_speculative


def pull_terms(chain: Chain, reach: Reach) -> PullTerms | None:
    """The terms of a feasible chain of two levels or more, unless its quantities are too large."""
    factory = chain.levels[0]
    last = chain.levels[-1]
    rates: list[list[float]] = inflow_rates(chain).tolist()
    changes = known_changes(chain)
    if last.shortage_rule == BACKLOG:  # Demand waits only where it must.
        needs = servable_needs(chain, reach)
    else:
        needs = net_demand(changes[-1], last.quantities[SAFETY_STOCK].tolist())
    upstream = [change for row in changes[:-1] for change in row]
    useful_lot = round_lot(factory, sum(needs) - sum(min(change, 0) for change in upstream))
    most_stock = useful_lot + sum(max(change, 0) for change in upstream)
    most_stock += chain.periods * (factory.min_lot + factory.lot_multiple)
    if most_stock > _MOST_QUANTITY:
        return None
    lots = {}
    for t in open_periods(factory):
        if largest := largest_lot(factory, min(int(factory.quantities[CAPACITY, t]), useful_lot)):
            lots[t + factory.lead_time] = lot_costs(factory, t, largest, rates[0][t])
    return PullTerms(
        lead_times=[level.lead_time for level in chain.levels],
        setups=[
            {t: float(level.rates[SETUP, t]) for t in open_periods(level)} for level in chain.levels
        ],
        rates=rates,
        changes=changes,
        lots=lots,
        needs=needs,
        penalties=_penalties(last),
        shelf=Shelf.of(changes[-1], needs, reach.ceiling) if chain.has_max_stock else None,
        most_stock=float(most_stock),
        is_whole_cost=_is_whole_cost(chain),
        is_speculative=_is_speculative(chain, rates),
    )


def _penalties(last: Instance) -> list[float | None]:
    """The rates hold every unit to the end, and a sale takes that back. A lost one does not."""
    if last.shortage_rule != LOST_SALES:
        return [None] * last.periods
    penalties = last.rates[HOLDING, ::-1].cumsum()[::-1] + last.rates[SHORTAGE]
    floors = last.quantities[SAFETY_STOCK].tolist()
    return [
        None if floor else penalty
        for penalty, floor in zip(penalties.tolist(), floors, strict=True)
    ]


def _is_whole_cost(chain: Chain) -> bool:
    return (
        chain.levels[-1].shortage_rule != BACKLOG
        and not any(len(level.holding_discounts) for level in chain.levels)
        and not any(len(level.discounts) for level in chain.levels[1:])
    )


def _is_speculative(chain: Chain, rates: list[list[float]]) -> bool:
    """Whether the variable costs ever favour an earlier shipment."""
    noise = ONE_OPERATION * float(chain.rates[:, [UNIT, HOLDING]].sum())
    return any(
        rate[late] > rate[early] + noise
        for level, rate in zip(chain.levels[1:], rates[1:], strict=True)
        for early, late in pairwise(open_periods(level))
    )
