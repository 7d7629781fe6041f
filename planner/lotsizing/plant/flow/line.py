"""Improve the plans of one line's items, while all other items stay as they are."""

import numpy as np

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import ROUNDING
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.flow.annealing import (
    Run,
    anneal,
    recount,
    return_to_best,
    save_if_best,
)
from planner.lotsizing.plant.flow.balance import JOURNAL_RESERVE
from planner.lotsizing.plant.flow.moves import set_setups
from planner.lotsizing.plant.flow.network import ITEM, PERIOD, SEGMENT, STATE, Network, Records
from planner.lotsizing.plant.flow.rounding import round_lots
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.net_demand import NOT_NETTED
from planner.lotsizing.plant.randomness import Generator, below
from planner.lotsizing.plant.relaxation.dual import Relaxation
from planner.lotsizing.plant.schedule import Schedule, fits, overloads, schedule_of
from planner.lotsizing.plant.search.penalty import Scales

METHOD = "annealing over minimum-cost flows"

# The settings were chosen on Trigeiro instances without a published optimum, and on the jewelry
# lines at 85% load.
_HOT = 0.05
"""The first temperature, in lot costs, for up to `_CROWD` items."""
_CROWD = 8
_COOLING = 0.25
_GUIDED_ITEMS = 20
"""With more items than this, the relaxation's prices tell well enough which moves are hopeless."""
_WINDOW_WIDTHS = (5, 11)
_WINDOW_STEPS = 6000
_WHOLE_STEPS = 30_000
"""The longest runs, for each item and period: over a window, and over all periods."""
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


class LineSearch:
    """The network of a line, from a schedule that need not fit."""

    def __init__(
        self, group: Group, resource: int, start: Schedule, relaxation: Relaxation, scales: Scales
    ) -> None:
        self._group = group
        self._start = start
        self._items = line_items(group, resource)
        self._cells = group.usage.cell_of[resource]
        self._prices = relaxation.prices[self._cells]
        self._lot_cost = scales.lot_cost
        self._net = group.netted.net[self._items]
        self._uses = group.usage.uses[group.usage.first_use[self._items]]
        lots = start.production[self._items] - self._net["given_lot"][:, :-1]
        self._best = lots > 0
        own_load = self._uses["setup"] @ self._best + self._uses["unit"] @ lots
        self._other_load: Floats = start.load[self._cells] - own_load
        # Just above the relaxation's prices, so that the search can cross plans that do not fit.
        known_prices = np.maximum(self._prices, group.cells["overtime_cost"][self._cells])
        self._overload_cost = 1.2 * known_prices + 0.3 * scales.prices[self._cells]
        self._network = self._build(self._other_load, penalty=1)
        save_if_best(self._network, self._best)

    def improve(self, generator: Generator, effort: Effort, gap: float) -> None:
        """Anneal all periods together, and then a few at a time, until the effort is used up.

        A window's result is kept only if it is better, so each stretch of periods gets the best of
        many runs. `gap` is about how much there is to gain.
        """
        periods = self._group.periods
        items = len(self._items)
        steps = effort.work_left / _WORK_A_STEP
        hot = _HOT * self._lot_cost * min(1.0, _CROWD / items) ** 0.75
        whole = Run(
            first_period=0,
            periods=periods,
            work=int(min(steps / 2, _WHOLE_STEPS * items * periods)),
            hot=hot,
            cold=hot * _COOLING,
            guide_limit=max(gap / periods, 3 * hot) if items > _GUIDED_ITEMS else np.inf,
        )
        self._anneal(generator, effort, whole)
        narrowest, widest = _WINDOW_WIDTHS
        while not effort.used_up:
            width = min(periods, narrowest + below(generator, widest - narrowest))
            first = int(np.clip(below(generator, periods + width) - width, 0, periods - width))
            work = min(
                _WINDOW_STEPS * items * width, steps / 8, effort.work_left / _WORK_A_STEP + 1
            )
            self._anneal(
                generator, effort, whole._replace(first_period=first, periods=width, work=int(work))
            )

    def _anneal(self, generator: Generator, effort: Effort, run: Run) -> None:
        """In slices, so that the deadline is seen, and then back to the best setups."""
        state = self._network.state[0]
        started = state["work"]
        while state["work"] - started < run.work and not effort.deadline.passed:
            anneal(self._network, generator, run, started, self._best)
        return_to_best(self._network, self._best)
        effort.spend(_WORK_A_STEP * (state["work"] - started) + _CALL_WORK)

    def schedule(self) -> Schedule | None:
        """The best setups with whole lots, if they fit."""
        reserved = self._other_load.copy()
        for attempt in range(_ROUNDING_TRIES):
            lots = np.zeros(self._best.shape, np.int64)
            network = self._build(reserved, _NO_OVERLOAD)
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
        """The balanced network of the best setups."""
        count, periods = self._best.shape
        items = np.zeros(count, ITEM)
        items["setup_use"] = self._uses["setup"]
        items["unit_use"] = self._uses["unit"]
        items["rule"] = self._group.netted.rules[self._items]
        items["changed"] = True
        segments = np.zeros((count, periods + 1), SEGMENT)
        segments["item"] = np.arange(count)[:, None]
        segments["period"] = np.arange(periods + 1)
        state = np.zeros(1, STATE)
        state["best_value"] = np.inf
        total_load = (
            self._uses["unit"] @ self._net["demand_before"][:, -1] + self._uses["setup"].sum()
        )
        state["load_noise"] = 100 * ROUNDING * total_load
        network = Network(
            items=items,
            net=self._net,
            segments=segments,
            periods=self._periods(other_load, penalty),
            members=np.zeros((periods + 1, count), np.int32),
            journal=np.zeros(2000 + 2 * JOURNAL_RESERVE * periods, SEGMENT),
            state=state,
        )
        set_setups(network, self._best)
        recount(network)
        return network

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
