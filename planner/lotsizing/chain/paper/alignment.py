"""A rolling plan's chain as one of the paper's: no lead times, and nothing decided yet.

This is not in the paper. It takes four steps, none of which changes which plan is cheapest.

1. *Lead times.* Count each level's time in *slots*: the period in which goods that left it now
   could be sold. A shipment then leaves and arrives in the same slot, as the paper's do.
2. *Decided periods.* An inflow that is fixed, or would arrive too late, is a closed arc. What it
   brings or takes is known, like the receipts and the opening stock.
3. *The last level* nets its known supply and its safety stock off the demand.
4. *Another level's* known supply, less what fixed shipments take, is opening stock. If some of it
   is still in transit when the level may first ship, the level is split into *stages*, one for
   each arrival. All have the level's holding cost, and a free arc to the next that opens on that
   arrival. Concave costs never favour holding stock apart, so the split gains nothing.

A plant with a lead time of 2 has 5 in stock and 8 arriving in period 1. It becomes two stages:

>>> from planner.lotsizing.chain.network import build_chain
>>> from planner.lotsizing.chain.problem import ChainProblem
>>> plant = {"lead_time": 2, "opening_stock": 5, "receipts": [0, 8, 0, 0]}
>>> aligned = align(build_chain(ChainProblem(demand=[4, 6, 7, 7], levels=[plant, {}])))
>>> aligned.paper.echelon_stock.tolist()
[13, 5, 0, 0]
>>> (aligned.paper.rates[:, SETUP] < np.inf).astype(int).tolist()  # The open arcs.
[[0, 0, 1, 1], [0, 1, 1, 1], [1, 1, 1, 1]]

Three things do not fit, and are relaxed: `max_stock`, a capacity that dips after the first open
period, and known supply that arrives behind open inflow. The optimum of the paper's chain is then
the real one if it happens to keep those rules.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from planner.lotsizing.chain.feasibility import least_to_come
from planner.lotsizing.chain.netting import known_changes, net_demand, open_periods
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.chain.paper.arcs import FACTORY, INFLOW, PaperChain, tier_table
from planner.lotsizing.chain.paper.classes import PAPER_FEATURES
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    HOLDING,
    SAFETY_STOCK,
    SETUP,
    UNIT,
    Floats,
    Instance,
    Ints,
)

ALIGNMENT = Algorithm(
    "the paper's recursions, after netting",
    PAPER_FEATURES
    | {"lead_time", "fixed", "levels.lead_time", "levels.fixed", "levels.receipts"}
    | {"safety_stock", "max_stock"},
)


class _Stage(NamedTuple):
    """A level of the paper's chain: the part of a real level's stock that can leave together."""

    level: int
    stock: int
    ready: int
    """The real period from which that stock is there."""


class _Arcs(NamedTuple):
    """A real level's open inflows."""

    releases: Ints
    slots: Ints


@dataclass(frozen=True, slots=True)
class Aligned:
    """The paper's chain, and the way back from its plan."""

    paper: PaperChain
    is_relaxed: bool
    """Whether a plan of `paper` can break a rule of the real chain."""
    fixed: Ints
    arcs: list[_Arcs]
    entry_stages: list[int]
    """By real level: the stage that takes its inflow."""

    def real_inflows(self, inflows: Ints) -> Ints:
        """The real chain's inflows, the fixed ones included."""
        real = self.fixed.copy()
        for level, arcs in enumerate(self.arcs):
            real[level, arcs.releases] = inflows[self.entry_stages[level], arcs.slots]
        return real


def align(chain: Chain) -> Aligned | None:
    """A feasible chain with `ALIGNMENT`'s features; `None` if its known flows do not net out."""
    changes = known_changes(chain)
    releases = [open_periods(level) for level in chain.levels]
    first_arrivals = [
        periods[0] + level.lead_time if periods else chain.periods
        for periods, level in zip(releases, chain.levels, strict=True)
    ]
    stages: list[_Stage] = []
    is_relaxed = chain.has_max_stock
    for index, level in enumerate(chain.levels[:-1]):
        known = list(accumulate(changes[index]))
        supplies = _supplies(level, known, first_arrivals[index], releases[index + 1])
        if supplies is None:
            return None
        stages += [_Stage(index, stock, ready) for ready, stock in reversed(supplies.items())]
        is_relaxed |= _arrives_behind(known, first_arrivals[index], releases[index + 1])
    netted = _net_last_level(chain.levels[-1], changes[-1], first_arrivals[-1])
    if netted is None:
        return None
    needs, last_stock = netted
    stages.append(_Stage(len(chain.levels) - 1, last_stock, 0))

    lead_times = [level.lead_time for level in chain.levels]
    lags = [sum(lead_times[index + 1 :]) for index in range(len(lead_times))]
    to_make = sum(needs) - sum(stage.stock for stage in stages)
    # Past the last demand, slots matter only for where a surplus is kept.
    end = chain.periods + (0 if to_make > 0 else lags[FACTORY])
    start = min(arrival + lag for arrival, lag in zip(first_arrivals, lags, strict=True))
    if start >= chain.periods:
        start = chain.periods - 1  # Nothing can reach the demand in time, but a slot must exist.
    slots = range(start, end)
    arcs = [
        _open_arcs(level, periods, lag, slots)
        for level, periods, lag in zip(chain.levels, releases, lags, strict=True)
    ]
    capacities = chain.quantities[FACTORY, CAPACITY, arcs[FACTORY].releases]
    capacities = capacities.clip(max=max(to_make, 1)).tolist() or [1]
    capacity = max(capacities)
    is_relaxed |= min(capacities[1:], default=capacity) < capacity

    entry_stages = [[stage.level for stage in stages].index(level) for level in range(len(lags))]
    tiers = tier_table([chain.levels[stage.level] for stage in stages])
    if tiers.size:
        tiers[np.setdiff1d(range(len(stages)), entry_stages), INFLOW] = np.inf
    paper = PaperChain(
        rates=_stage_rates(chain, stages, arcs, lags, slots),
        tiers=tiers,
        demand_before=np.cumsum([0, *needs[start:], *[0] * (end - chain.periods)]),
        echelon_stock=np.cumsum([0, *(stage.stock for stage in reversed(stages))])[::-1].copy(),
        capacity=capacity,
        first_capacity=capacities[0],
    )
    return Aligned(paper, is_relaxed, chain.quantities[:, FIXED].clip(0), arcs, entry_stages)


def _supplies(
    level: Instance, known: list[int], first_arrival: int, departures: list[int]
) -> dict[int, int] | None:
    """The known stock that a level before the last can ship, by the period in which it is ready.

    `known` is its stock if nothing open came or went. What fixed shipments will take is set aside.
    The result is `None` where open inflow could or must supply them instead.
    """
    spare = least_to_come(known)
    if spare[0] < 0:
        return None
    first_departure = departures[0] if departures else level.periods - 1
    for departure in departures:
        # Stock that is set aside could leave now, if open inflow replaced it in time.
        needed_first = known[departure : max(first_arrival, departure + 1)]
        if known[departure] > spare[departure] and min(needed_first) > spare[departure]:
            return None
    last_useful = departures[-1] if departures else first_departure
    if len(level.holding_discounts):
        # The discount depends on all the stock here, so no part of it may be left out or moved.
        is_settled = all(stock == known[-1] for stock in known[first_arrival:])
        if not is_settled or known[first_departure:] != spare[first_departure:]:
            return None
        last_useful = level.periods - 1
    supplies = {first_departure: spare[first_departure]}
    for t in range(first_departure + 1, last_useful + 1):
        if spare[t] > spare[t - 1]:
            ready = max(min(t, first_arrival), first_departure)
            supplies[ready] = supplies.get(ready, 0) + spare[t] - spare[t - 1]
    return supplies


def _arrives_behind(known: list[int], first_arrival: int, departures: list[int]) -> bool:
    """Whether open inflow could be shipped on while some known supply is still to come.

    Stages keep their order, so `_supplies` has had to count that supply as ready too soon.
    """
    spare = least_to_come(known)
    later = [departure for departure in departures if departure >= first_arrival]
    return bool(later) and spare[later[0]] < spare[later[-1]]


def _net_last_level(
    last: Instance, changes: list[int], first_arrival: int
) -> tuple[list[int], int] | None:
    """The demand and the opening stock that stand in for all that is known of the last level."""
    floor = last.quantities[SAFETY_STOCK].tolist()
    if not len(last.holding_discounts) or first_arrival == last.periods:
        return net_demand(changes, floor), 0
    # With a discount, known stock changes the cost of the rest. So it must stay opening stock.
    demand = last.quantities[DEMAND].tolist()
    later = range(first_arrival + 1, last.periods)
    if any(floor[first_arrival:]) or any(changes[t] != -demand[t] for t in later):
        return None
    stock = sum(changes[: first_arrival + 1]) + demand[first_arrival]
    return [0] * first_arrival + demand[first_arrival:], stock


def _open_arcs(level: Instance, periods: list[int], lag: int, slots: range) -> _Arcs:
    """A level's open periods that have some capacity, with their indices among the `slots`."""
    releases = np.array(periods, np.int64)
    arrivals = releases + level.lead_time + lag
    is_usable = (arrivals < slots.stop) & (level.quantities[CAPACITY, releases] > 0)
    return _Arcs(releases[is_usable], arrivals[is_usable] - slots.start)


def _stage_rates(
    chain: Chain, stages: list[_Stage], arcs: list[_Arcs], lags: list[int], slots: range
) -> Floats:
    """Each stage's rates by slot. A level holds stock for nothing outside its own periods."""
    rates = np.zeros((len(stages), chain.rates.shape[1], len(slots)))
    for index, stage in enumerate(stages):
        real = chain.rates[stage.level]
        periods = np.array(slots) - lags[stage.level]
        exists = (periods >= 0) & (periods < chain.periods)
        rates[index, HOLDING, exists] = real[HOLDING, periods[exists]]
        if index and stages[index - 1].level == stage.level:
            rates[index, SETUP, periods < stages[index - 1].ready] = np.inf
            continue
        releases, open_slots = arcs[stage.level]
        rates[index, SETUP] = np.inf
        rates[index, SETUP, open_slots] = real[SETUP, releases]
        rates[index, UNIT, open_slots] = real[UNIT, releases]
    return rates
