"""All scenarios as one network, whose nodes are a period and a level of cumulative production.

Periods are those of arrival, and a level counts packs of `lot_multiple`. Whatever no plan can
change (opening stock, receipts, fixed lots, sales that even full production loses) is netted out.
A plan is a path: its level at the end of each period.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.feasibility import stock_floor, unservable_demand
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
    Ints,
)

MOST, LOWEST, HIGHEST = range(3)
"""The rows of `Network.limits`: a period's largest lot, and its lowest and highest level."""
ABOVE, UNITS, FACTOR = range(3)
"""A tier: past `ABOVE` units, which cost as much as `UNITS` plain ones, each costs `FACTOR`."""


@dataclass(frozen=True, slots=True)
class Network:
    """The arrays that kernels read.

    At level k, scenario s has `pack`·k − need[s, t] in stock, plus what it has lost so far.
    Lots come in ranges within which every scenario's cost is linear.
    """

    instances: Sequence[Instance]
    rule: int
    pack: int
    least: int
    """The smallest lot, in packs."""
    need: Ints
    floor: Ints
    limits: Ints
    rates: Floats
    """By row of `Instance.rates`, scenario and period."""
    tiers: Floats
    """The holding cost's tiers, by scenario."""
    ranges: Ints
    """Each lot range's first and last lot, in packs."""
    lot_costs: Floats
    """By period and range: the first lot's cost, then a further pack's, in each scenario."""
    constant: Floats
    """What every plan pays in each scenario."""
    fixed: Ints
    tangled: bool
    """Whether meeting a safety stock can depend on how much was lost before."""

    @property
    def scenarios(self) -> int:
        return int(self.need.shape[0])

    @property
    def periods(self) -> int:
        return int(self.need.shape[1])

    def least_costs(self) -> Floats:
        """A crude lower bound in each scenario: all its demand at its lowest rate."""
        rate = self.lot_costs[:, :, 1].min(axis=(0, 1)) / self.pack
        if self.rule == LOST_SALES:
            rate = np.minimum(rate, self.rates[SHORTAGE, :, 0])
        least: Floats = self.constant + rate * self.need[:, -1].clip(0)
        return least

    def production(self, paths: Ints) -> Ints:
        """The production by release period for each row of `paths`."""
        lead_time = min(self.instances[0].lead_time, self.periods)
        lots = np.diff(paths, axis=1, prepend=0) * self.pack
        made: Ints = np.tile(self.fixed, (len(paths), 1))
        made[:, : self.periods - lead_time] += lots[:, lead_time:]
        return made

    def path(self, production: Ints) -> Ints:
        """The path of a production plan."""
        lots = _arriving(production - self.fixed, self.instances[0].lead_time)
        path: Ints = lots.cumsum() // self.pack
        return path


def build_network(instances: Sequence[Instance]) -> Network:
    """The network of feasible instances that differ only in demand and costs."""
    first = instances[0]
    pack, rule, lead_time = first.lot_multiple, first.shortage_rule, first.lead_time
    least = max(1, -(-first.min_lot // pack))
    fixed = np.maximum(first.quantities[FIXED], 0)
    demand = np.array([instance.quantities[DEMAND] for instance in instances])
    rates = np.stack([instance.rates for instance in instances], axis=1)
    lot_tiers = _tiers([instance.discounts for instance in instances])
    fixed_costs = rates[SETUP] * (fixed > 0) + rates[UNIT] * _units(lot_tiers, fixed)
    constant = fixed_costs.sum(axis=1)
    if rule == LOST_SALES:
        strict = [instance._replace(shortage_rule=FORBIDDEN) for instance in instances]
        lost = np.array([unservable_demand(instance) for instance in strict])
        demand -= lost
        constant += rates[SHORTAGE, :, 0] * lost.sum(axis=1)
    supply = first.quantities[RECEIPTS] + _arriving(fixed, lead_time)
    need = (demand - supply).cumsum(axis=1) - first.opening_stock
    floor = np.array([stock_floor(instance) for instance in instances])
    enough = -(-max(int((need + floor).max()), 0) // pack)
    top = enough and enough + least - 1
    most = np.where(first.quantities[FIXED] == OPEN, first.quantities[CAPACITY] // pack, 0)
    most = _arriving(np.where(most >= least, np.minimum(most, top), 0), lead_time)
    lowest, most_lost = _lowest_levels(need, floor, most, rule, pack)
    if rule == LOST_SALES and not most_lost.any():
        rule = FORBIDDEN
    for row in (SETUP, UNIT):
        rates[row] = np.roll(rates[row], lead_time, axis=1)
    ranges = _lot_ranges(lot_tiers, pack, least, max(top, least))
    return Network(
        instances=instances,
        rule=rule,
        pack=pack,
        least=least,
        need=need,
        floor=floor,
        limits=np.array([most, lowest, np.minimum(most.cumsum(), top)]),
        rates=rates,
        tiers=_tiers([instance.holding_discounts for instance in instances]),
        ranges=ranges,
        lot_costs=_lot_costs(rates, lot_tiers, ranges, pack),
        constant=constant,
        fixed=fixed,
        tangled=bool((most_lost[floor > 0] > 0).any()),
    )


def _arriving(released: Ints, lead_time: int) -> Ints:
    arriving = np.zeros_like(released)
    arriving[lead_time:] = released[: max(len(released) - lead_time, 0)]
    return arriving


def _lowest_levels(need: Ints, floor: Ints, most: Ints, rule: int, pack: int) -> tuple[Ints, Ints]:
    """The level that a feasible plan must reach in each period, and the most it can have lost."""
    binding = (floor > 0) | (rule == FORBIDDEN)
    binding[:, -1] |= rule == BACKLOG
    reach, lowest, lost = most.cumsum(), np.zeros_like(most), np.zeros_like(need)
    while True:
        if rule == LOST_SALES:
            short = np.where(binding, 0, np.maximum(need - pack * lowest, 0))
            lost = np.maximum.accumulate(short, axis=1)
        units = np.where(binding, np.maximum(need + floor - lost, 0), 0).max(axis=0)
        raised = np.maximum.accumulate(-(-units // pack))
        raised = reach + np.maximum.accumulate((raised - reach)[::-1])[::-1]
        # Every round's levels are valid, so stop once they no longer double.
        if rule != LOST_SALES or not (raised > 2 * lowest).any():
            return raised, lost
        lowest = raised


def _tiers(discounts: Sequence[Floats]) -> Floats:
    tiers = np.zeros((len(discounts), 1 + max(map(len, discounts)), 3))
    tiers[:, 0, FACTOR], tiers[:, 1:, ABOVE] = 1, 2.0**62
    for own, table in zip(tiers, discounts, strict=True):
        for row, (above, factor) in enumerate(table):
            units = own[row, UNITS] + own[row, FACTOR] * (above - own[row, ABOVE])
            own[row + 1] = above, units, factor
        own[len(table) :, FACTOR] = own[len(table), FACTOR]
    return tiers


def _units(tiers: Floats, quantities: Ints) -> Floats:
    """By scenario, how many plain units each quantity costs as much as."""
    past = quantities - tiers[:, :, ABOVE, None]
    lines = tiers[:, :, UNITS, None] + tiers[:, :, FACTOR, None] * past
    units: Floats = np.where(past >= 0, lines, np.inf).min(axis=1)
    return units


def _lot_ranges(tiers: Floats, pack: int, least: int, top: int) -> Ints:
    breaks = {int(above) // pack + 1 for above in tiers[:, 1:, ABOVE].flat}
    starts = [least, *sorted(start for start in breaks if least < start <= top)]
    return np.array([starts, [start - 1 for start in starts[1:]] + [top]]).T.copy()


def _lot_costs(rates: Floats, tiers: Floats, ranges: Ints, pack: int) -> Floats:
    lots = ranges[:, 0] * pack
    factors = np.where(lots >= tiers[:, :, ABOVE, None], tiers[:, :, FACTOR, None], 1).min(axis=1)
    costs = np.empty((rates.shape[2], len(ranges), 2, rates.shape[1]))
    unit = rates[UNIT].T[:, None]
    costs[:, :, 0] = rates[SETUP].T[:, None] + unit * _units(tiers, lots).T
    costs[:, :, 1] = unit * factors.T * pack
    return costs
