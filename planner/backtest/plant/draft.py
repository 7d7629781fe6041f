"""One item's plan by a rule of thumb, while its lots are being moved. Quantities are in steps."""

from collections.abc import Sequence
from copy import copy
from math import ceil, inf
from typing import NamedTuple, Self

from planner.backtest.case import Case, Decision, Moment
from planner.backtest.plant.course import timing_of
from planner.backtest.textbook import shortage_cost
from planner.lotsizing.core.feasibility import largest_lot
from planner.lotsizing.core.instance import BACKLOG, CAPACITY, FORBIDDEN, HOLDING, OPEN, SETUP
from planner.rolling.inputs.values import round_down
from planner.rolling.sharing.resources import Use


class Move(NamedTuple):
    """A part of the lot of the period `source`. Without a `target` it is not made at all."""

    source: int
    target: int | None
    quantity: int


class Draft:
    """Periods count from the moment's own. Orders stand, so only the `open` periods can change.

    Attributes:
        lots: The new lots, by period.
        stock: The projected end stocks. Below 0 it is a shortage.
        made_in: The period that each period's lot loads.
        uses: What it takes of each resource, for a step.
    """

    def __init__(
        self,
        case: Case,
        moment: Moment,
        uses: Sequence[Use],
        production: Sequence[int],
        safety_stocks: Sequence[int],
    ) -> None:
        instance = case.instance
        now = moment.now
        periods = range(len(moment.forecast))
        window = slice(now, now + len(periods))
        timing = timing_of(case, now)
        size = case.steps.size
        self.uses = {
            use.resource: Use(use.resource, use.setup, use.unit * size, use.holding * size)
            for use in uses
        }
        self.lead_time = instance.lead_time
        self.made_in = [timing.release_period(offset) for offset in periods]
        self.safety_stocks = safety_stocks
        self.shortage_cost = inf if instance.shortage_rule == FORBIDDEN else shortage_cost(case)
        self._instance = instance
        self._fence = timing.lots_released_within(case.trial.rules.fence)
        self._opening_stock = moment.stock
        self._ordered = [moment.orders.get(now + offset, 0) for offset in periods]
        self._setup_costs: list[float] = instance.rates[SETUP, window].tolist()
        self._holding_costs: list[float] = instance.rates[HOLDING, window].tolist()
        self._max_lots: list[int] = [
            largest_lot(capacity, OPEN, instance.min_lot, instance.lot_multiple)
            for capacity in instance.quantities[CAPACITY, window].tolist()
        ]
        self._ceilings = _ceilings(case, moment.forecast)
        self._drift = [
            case.supply.receipts[now + offset]
            + moment.orders.get(now + offset - self.lead_time, 0)
            - moment.forecast[offset]
            for offset in periods
        ]
        self.open = [
            offset
            for offset in range(timing.first_arrival, len(periods) - self.lead_time)
            if self._max_lots[offset] and not self._ordered[offset]
        ]
        self.lots = [lot - ordered for lot, ordered in zip(production, self._ordered, strict=True)]
        self.stock = self._projected()
        self.was_moved = False

    @property
    def shortage(self) -> int:
        """Summed over the periods."""
        return -sum(stock for stock in self.stock if stock < 0)

    def copy(self) -> Self:
        other = copy(self)
        other.lots = list(self.lots)
        return other

    def decision(self) -> Decision:
        production = [lot + ordered for lot, ordered in zip(self.lots, self._ordered, strict=True)]
        committed = {offset: lot for offset, lot in enumerate(self.lots[: self._fence]) if lot}
        return Decision(production, committed)

    def apply(self, move: Move) -> None:
        self.lots[move.source] -= move.quantity
        if move.target is not None:
            self.lots[move.target] += move.quantity
        self.stock = self._projected()
        self.was_moved = True

    def affected(self, source: int, target: int | None) -> range:
        """The periods whose end stock a move changes."""
        ends = (source, len(self.lots) - self.lead_time if target is None else target)
        return range(min(ends) + self.lead_time, max(ends) + self.lead_time)

    def most_movable(self, source: int, target: int | None, *, keeps_safety_stock: bool) -> int:
        """What the target can take, and the stock between the two allows."""
        if target is None:
            return self.lots[source]
        between = self.affected(source, target)
        if target < source:
            spare = min(self._ceilings[at] - self.stock[at] for at in between)
        elif keeps_safety_stock:
            spare = min(self.stock[at] - self.safety_stocks[at] for at in between)
        else:
            spare = min(self.stock[at] for at in between)
        return int(min(self.lots[source], self._max_lots[target] - self.lots[target], spare))

    def lawful(self, source: int, target: int | None, wanted: float, most: int) -> int:
        """The quantity nearest `wanted`, up to `most`, that leaves both lots within the lot rules.

        It is 0 if there is none.
        """
        multiple = int(self._instance.lot_multiple)
        min_lot = int(self._instance.min_lot)
        lot = self.lots[source]
        least = 1 if target is None or self.lots[target] else max(min_lot, 1)
        quantity = ceil(max(min(wanted, lot), least) / multiple - 1e-9) * multiple
        if lot - quantity < min_lot:
            quantity = lot
        if quantity > most:
            quantity = min(most, lot - max(min_lot, 1)) // multiple * multiple
        return quantity if quantity >= least else 0

    def extra_cost(self, move: Move) -> float:
        """What a move adds in setups, holding and shortage."""
        source, target, quantity = move
        cost = -self._setup_costs[source] if quantity == self.lots[source] else 0.0
        if target is None:
            return cost + quantity * self.shortage_cost
        if not self.lots[target]:
            cost += self._setup_costs[target]
        between = self.affected(source, target)
        held = quantity * sum(self._holding_costs[between.start : between.stop])
        return cost + held if target < source else cost - held

    def _projected(self) -> list[int]:
        is_owed = self._instance.shortage_rule == BACKLOG
        arrivals = [0] * self.lead_time + self.lots
        stock = self._opening_stock
        stocks = []
        for drift, arrival in zip(self._drift, arrivals, strict=False):
            stock = (stock if is_owed else max(stock, 0)) + drift + arrival
            stocks.append(stock)
        return stocks


def _ceilings(case: Case, forecast: Sequence[int]) -> list[float]:
    """The most end stock that `max_stock` allows, and that the forecast sells in its shelf life."""
    item = case.model.item
    max_stock = item.number("max_stock")
    most = inf if max_stock is None else round_down(case.steps.of(max_stock))
    if not item.shelf_life:
        return [most] * len(forecast)
    life = item.shelf_life
    return [min(most, sum(forecast[at + 1 : at + life])) for at in range(len(forecast))]
