"""Improve the plans of one line's items, while all other items stay as they are."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import ROUNDING
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.flow.annealing import Run, Setups, anneal, start_from
from planner.lotsizing.plant.flow.balance import JOURNAL_RESERVE
from planner.lotsizing.plant.flow.network import ITEM, PERIOD, SEGMENT, STATE, Network, Records
from planner.lotsizing.plant.flow.rounding import round_lots
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.net_demand import NOT_NETTED
from planner.lotsizing.plant.randomness import Generator
from planner.lotsizing.plant.schedule import Schedule, fits, overloads, schedule_of
from planner.lotsizing.plant.search.penalty import Scales

METHOD = "annealing over minimum-cost flows"

# The settings were chosen on Trigeiro instances without a published optimum, and on perturbed
# copies of the jewelry and tablet lines.
_COLD = 0.012
"""The last temperature, in lot costs, for up to `_CROWD` items."""
_CROWD = 8
_GUIDED_ITEMS = 20
"""With more items than this, the relaxation's prices tell well enough which moves are hopeless."""
_WORK_A_STEP = 8.0
"""The work of one of the steps that the network counts."""
_CALL_WORK = 20_000
_ROUNDING_TRIES = 8
_NO_OVERLOAD = 1e4
"""A factor on the penalty, under which the flow overloads a period only if it must."""


def line_items(group: Group, resource: int) -> Ints:
    """The items that the network can plan: those with a net form that use only this line."""
    if len(group.resources[resource].block_lengths(group.periods)) != group.periods:
        return np.empty(0, np.int64)
    first_use = group.usage.first_use
    use = group.usage.uses[first_use[:-1]]
    only_line = (np.diff(first_use) == 1) & (use["resource"] == resource) & (use["holding"] == 0)
    return np.flatnonzero(only_line & (group.netted.rules != NOT_NETTED))


class Cooling(NamedTuple):
    """A run of annealing to make."""

    periods: range
    work: float
    hot: float
    """The first temperature, in lot costs, for a line of a few items."""
    overloaded_periods: float = 1.0


class Candidate(NamedTuple):
    """Setups, and their cost up to a constant. It is infinite if they do not fit."""

    value: float
    setups: Setups


class LineSearch:
    """The network of a line, beside the other items' plans in `start`, which need not fit.

    `gap` is about how much there is to gain.
    """

    def __init__(
        self,
        group: Group,
        resource: int,
        start: Schedule,
        prices: Floats,
        scales: Scales,
        gap: float,
    ) -> None:
        self._group = group
        self._start = start
        self._items = line_items(group, resource)
        self._cells = group.usage.cell_of[resource]
        self._prices = prices[self._cells]
        self._gap = gap
        self._heat = scales.lot_cost * min(1.0, _CROWD / len(self._items)) ** 0.75
        self._net = group.netted.net[self._items]
        self._uses = group.usage.uses[group.usage.first_use[self._items]]
        lots = self._new_lots(start)
        own_load = self._uses["setup"] @ (lots > 0) + self._uses["unit"] @ lots
        self._other_load: Floats = start.load[self._cells] - own_load
        # Not far above the relaxation's prices, so that the search can cross plans that do not fit.
        known_prices = np.maximum(self._prices, group.cells["overtime_cost"][self._cells])
        self._overload_cost = 1.9 * known_prices + 0.5 * scales.prices[self._cells]

    @cached_property
    def _network(self) -> Network:
        return self._build(self._other_load, penalty=1)

    def setups_of(self, schedule: Schedule) -> Setups:
        """Where the line's items have new lots."""
        return self._new_lots(schedule) > 0

    def _new_lots(self, schedule: Schedule) -> Ints:
        lots: Ints = schedule.production[self._items] - self._net["given_lot"][:, :-1]
        return lots

    def annealed(
        self, setups: Setups, cooling: Cooling, generator: Generator, effort: Effort
    ) -> Candidate:
        """The best setups that fit on the way from `setups`, or else the last ones."""
        network = self._network
        state = network.state[0]
        work_before = state["work"]
        best = setups.copy()
        start_from(network, best)
        run = self._run(cooling)
        started = state["work"]
        while state["work"] - started < run.work and not effort.deadline.passed:
            anneal(network, generator, run, started, best)
        effort.spend(_WORK_A_STEP * (state["work"] - work_before) + _CALL_WORK)
        value = float(state["best_value"])
        return Candidate(value, best if value < np.inf else self.last_setups())

    def last_setups(self) -> Setups:
        """Where the last run ended."""
        setups: Setups = self._network.segments["is_open"][:, :-1].copy()
        return setups

    def _run(self, cooling: Cooling) -> Run:
        hot = cooling.hot * self._heat
        is_guided = len(self._items) > _GUIDED_ITEMS
        return Run(
            first_period=cooling.periods.start,
            periods=len(cooling.periods),
            work=int(cooling.work / _WORK_A_STEP),
            hot=hot,
            cold=_COLD * self._heat,
            guide_limit=max(self._gap / self._group.periods, 3 * hot) if is_guided else np.inf,
            overloaded_periods=cooling.overloaded_periods,
        )

    def schedule(self, setups: Setups) -> Schedule | None:
        """These setups with their best whole lots, if they fit."""
        reserved = self._other_load.copy()
        for attempt in range(_ROUNDING_TRIES):
            lots = np.zeros(setups.shape, np.int64)
            network = self._build(reserved, _NO_OVERLOAD)
            start_from(network, setups.copy())
            if (
                network.periods["bought"] > network.periods["allowed"] + network.state["load_noise"]
            ).any():
                return None
            round_lots(network, lots)
            production = self._start.production.copy()
            production[self._items] = lots + self._net["given_lot"][:, :-1]
            schedule = schedule_of(self._group, production)
            if fits(self._group, schedule):
                return schedule
            # No earlier period could take the fractions. With less room, the flow leaves some.
            reserved += overloads(self._group, schedule)[self._cells] * (1 + attempt)
        return None

    def _build(self, other_load: Floats, penalty: float) -> Network:
        """The network, as yet without setups."""
        count = len(self._items)
        periods = self._group.periods
        items = np.zeros(count, ITEM)
        items["setup_use"] = self._uses["setup"]
        items["unit_use"] = self._uses["unit"]
        items["rule"] = self._group.netted.rules[self._items]
        segments = np.zeros((count, periods + 1), SEGMENT)
        segments["item"] = np.arange(count)[:, None]
        segments["period"] = np.arange(periods + 1)
        state = np.zeros(1, STATE)
        total_load = (
            self._uses["unit"] @ self._net["demand_before"][:, -1] + self._uses["setup"].sum()
        )
        state["load_noise"] = 100 * ROUNDING * total_load
        return Network(
            items=items,
            net=self._net,
            segments=segments,
            periods=self._periods(other_load, penalty),
            members=np.zeros((periods + 1, count), np.int32),
            journal=np.zeros(2000 + 2 * JOURNAL_RESERVE * periods, SEGMENT),
            state=state,
        )

    def _periods(self, other_load: Floats, penalty: float) -> Records:
        cells = self._group.cells[self._cells]
        periods = np.zeros(len(cells) + 1, PERIOD)
        line = periods[:-1]
        line["capacity"] = cells["capacity"] - other_load
        line["allowed"] = cells["allowed"] - other_load
        line["overtime_cost"] = cells["overtime_cost"]
        line["least_overload_cost"] = self._overload_cost * penalty
        line["overload_cost"] = line["least_overload_cost"]
        line["price"] = self._prices
        line["guide_price"] = self._prices
        buys_overtime = (self._prices > cells["overtime_cost"]) & (cells["allowed"] < np.inf)
        line["bought"] = np.where(buys_overtime, line["allowed"], line["capacity"])
        return periods
