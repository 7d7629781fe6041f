"""A rule of thumb as a policy: net the window, build ahead of capacity, size lots, commit."""

from planner.backtest.case import Case, Decision, Moment
from planner.backtest.heuristics import Need, Rule
from planner.lotsizing.core.feasibility import largest_lot
from planner.lotsizing.core.instance import BACKLOG, CAPACITY, HOLDING, OPEN, SAFETY_STOCK, SETUP


class Mrp:
    """Plans the window with `rule`, and commits the fence."""

    def __init__(self, case: Case, rule: Rule) -> None:
        self._case, self._rule, instance = case, rule, case.instance
        self._largest: list[int] = [
            largest_lot(capacity, OPEN, instance.min_lot, instance.lot_multiple)
            for capacity in instance.quantities[CAPACITY].tolist()
        ]
        self._safety: list[int] = instance.quantities[SAFETY_STOCK].tolist()
        self._setup, self._holding = instance.rates[(SETUP, HOLDING), :].tolist()

    def __call__(self, moment: Moment) -> Decision:
        case, now, demand = self._case, moment.now, moment.forecast
        instance, rules = case.instance, case.trial.rules
        lead_time, periods, mean = instance.lead_time, len(demand), sum(demand) / len(demand)
        production = [moment.orders.get(now + offset, 0) for offset in range(periods)]
        # All by period of arrival: the change in stock without a new lot, and the largest new lot.
        drift, room = [], []
        for offset, quantity in enumerate(demand):
            made = now + offset - lead_time
            ordered = moment.orders.get(made, 0)
            drift.append(case.supply.receipts[now + offset] + ordered - quantity)
            room.append(0 if ordered or made < now else self._largest[made])
        floors = self._floors(now, drift, room)
        stock, committed = moment.stock, {}
        for offset in range(periods):
            stock += drift[offset]
            if stock < floors[offset] and room[offset]:
                needs, release = _needs(stock, offset, drift, floors), offset - lead_time
                holding = self._holding[now + offset : now + periods]
                need = Need(needs, self._setup[now + release], holding, mean, room[offset])
                lot = self._rule(need)
                if now + periods == case.trial.periods:  # Nothing follows the last period.
                    lot = min(lot, sum(needs))
                lot = max(lot, instance.min_lot)
                lot = min(lot + -lot % instance.lot_multiple, room[offset])
                production[release], stock = lot, stock + lot
                if release < rules.fence:
                    committed[release] = lot
            if stock < 0 and instance.shortage_rule != BACKLOG:
                stock = 0
        return Decision(production, committed)

    def _floors(self, now: int, drift: list[int], room: list[int]) -> list[int]:
        """The least end stocks from which full production keeps every later safety stock."""
        floors = self._safety[now : now + len(drift)]
        for offset in range(len(drift) - 1, 0, -1):
            ahead = floors[offset] - drift[offset] - room[offset]
            if ahead > floors[offset - 1]:
                floors[offset - 1] = ahead
        return floors


def _needs(stock: int, first: int, drift: list[int], floors: list[int]) -> list[int]:
    """What each period from `first` on adds to the lot that must cover it."""
    needs, stock = [floors[first] - stock], floors[first]
    for offset in range(first + 1, len(drift)):
        stock += drift[offset]
        need = floors[offset] - stock if stock < floors[offset] else 0
        needs.append(need)
        stock += need
    return needs
