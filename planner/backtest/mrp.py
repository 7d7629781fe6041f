"""A rule of thumb as a policy: net the window, build ahead of capacity, size lots, commit."""

from collections.abc import Callable
from math import ceil

from planner.backtest.case import Case, Decision, Moment, Tuning
from planner.backtest.heuristics import RULES, Need
from planner.backtest.textbook import textbook_safety_stocks
from planner.lotsizing.core.feasibility import largest_lot
from planner.lotsizing.core.instance import BACKLOG, CAPACITY, HOLDING, OPEN, SAFETY_STOCK, SETUP
from planner.rolling.inputs.schedule import schedule
from planner.rolling.inputs.values import round_down
from planner.rolling.netting.shelf import unsold


class Mrp:
    """Plans the window with the rule and safety stock of each period, and commits the fence."""

    def __init__(self, case: Case, tuning_of: Callable[[int], Tuning]) -> None:
        instance = case.instance
        self._case = case
        self._tuning_of = tuning_of
        self._textbook: list[float] = textbook_safety_stocks(case)[case.history :].tolist()
        self._max_lots: list[int] = [
            largest_lot(capacity, OPEN, instance.min_lot, instance.lot_multiple)
            for capacity in instance.quantities[CAPACITY].tolist()
        ]
        self._safety_stocks: list[int] = instance.quantities[SAFETY_STOCK].tolist()
        self._setup_costs: list[float] = instance.rates[SETUP].tolist()
        self._holding_costs: list[float] = instance.rates[HOLDING].tolist()
        max_stock = case.model.item.number("max_stock")
        self._max_stock = None if max_stock is None else round_down(case.steps.of(max_stock))

    def __call__(self, moment: Moment) -> Decision:
        case = self._case
        item = case.model.item
        now = moment.now
        periods = len(moment.forecast)
        lead_time = case.instance.lead_time
        rules = case.trial.cycles[now]
        timing = schedule(rules, tuple(item.data.plant.closed_days), item.lead_time_days)
        fence = timing.lots_released_within(rules.fence)
        production = [moment.orders.get(now + offset, 0) for offset in range(periods)]
        # Both by period of arrival: the change in stock without a new lot, and the largest new lot.
        drift = []
        room = []
        for offset, demand in enumerate(moment.forecast):
            made = now + offset - lead_time
            ordered = moment.orders.get(made, 0)
            drift.append(case.supply.receipts[now + offset] + ordered - demand)
            is_open = not ordered and made >= now + timing.first_arrival
            room.append(self._max_lots[made] if is_open else 0)
        floors = self._floors(now, drift, room)
        stock = moment.stock - self._expiring(moment)
        committed = {}
        for offset in range(periods):
            stock += drift[offset]
            if stock < floors[offset] and room[offset]:
                needs = net_needs(stock, offset, drift, floors)
                lot = self._lot(moment, offset, stock, needs, room[offset])
                release = offset - lead_time
                production[release] = lot
                stock += lot
                if lot and release < fence:
                    committed[release] = lot
            if stock < 0 and case.instance.shortage_rule != BACKLOG:
                stock = 0
            if item.shelf_life:
                stock = min(stock, self._sellable(moment, offset, stock))
        return Decision(production, committed)

    def _lot(self, moment: Moment, arrival: int, stock: int, needs: list[int], room: int) -> int:
        """The rule's lot, fitted to the item's limits. `stock` is the end stock without it."""
        instance = self._case.instance
        now = moment.now
        end = now + len(moment.forecast)
        if self._max_stock is not None:
            fits = max(min(room, self._max_stock - stock), 0)
            room = largest_lot(fits, OPEN, instance.min_lot, instance.lot_multiple)
        need = Need(
            needs=needs,
            setup=self._setup_costs[now + arrival - instance.lead_time],
            holding=self._holding_costs[now + arrival : end],
            mean_demand=sum(moment.forecast) / len(moment.forecast),
            largest_lot=room,
        )
        lot = RULES[self._tuning_of(now).rule](need)
        if end == self._case.trial.periods:  # Nothing follows the last period.
            lot = min(lot, sum(needs))
        if self._case.model.item.shelf_life:
            lot = min(lot, self._sellable(moment, arrival, stock + lot) - stock)
            if lot <= 0:
                return 0
        lot = max(lot, instance.min_lot)
        return min(lot + -lot % instance.lot_multiple, room)

    def _sellable(self, moment: Moment, offset: int, unlimited: int) -> int:
        """The most end stock that is sold within its shelf life, as far as the forecast tells."""
        end = offset + (self._case.model.item.shelf_life or 0)
        return unlimited if end > len(moment.forecast) else sum(moment.forecast[offset + 1 : end])

    def _expiring(self, moment: Moment) -> int:
        shelf_life = self._case.model.item.shelf_life
        if not shelf_life:
            return 0
        rules = self._case.trial.cycles[moment.now]
        lots = [(rules.offset(lot.arrived), round_down(lot.amount)) for lot in moment.lots]
        return sum(unsold(lots, moment.forecast, shelf_life))

    def safety_stocks(self, now: int, periods: int) -> list[int]:
        """The least end stocks that the rule keeps, from that period on."""
        floors = self._safety_stocks[now : now + periods]
        if measured := ceil(self._tuning_of(now).factor * self._textbook[now] - 1e-6):
            floors = [max(floor, measured) for floor in floors]
        return floors

    def _floors(self, now: int, drift: list[int], room: list[int]) -> list[int]:
        """The least end stocks from which full production keeps every later safety stock."""
        floors = self.safety_stocks(now, len(drift))
        for offset in range(len(drift) - 1, 0, -1):
            ahead = floors[offset] - drift[offset] - room[offset]
            if ahead > floors[offset - 1]:
                floors[offset - 1] = ahead
        return floors


def net_needs(stock: int, first: int, drift: list[int], floors: list[int]) -> list[int]:
    """What each period from `first` on adds to the lot that must cover it."""
    needs = [floors[first] - stock]
    stock = floors[first]
    for offset in range(first + 1, len(drift)):
        stock += drift[offset]
        need = floors[offset] - stock if stock < floors[offset] else 0
        needs.append(need)
        stock += need
    return needs
