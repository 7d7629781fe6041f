"""Level-by-level MRP: each level sizes its own lots, and they are the demand of the one before.

The needs go up the chain, from the customers to the factory. Then the goods come down it, and a
shipment is cut to what its source has. What a source could not supply in time stays past due.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from planner.backtest.heuristics import Need, Rule
from planner.backtest.mrp import net_needs
from planner.lotsizing.core.feasibility import largest_lot
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    HOLDING,
    MAX_STOCK,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SETUP,
    Instance,
)

Trim = Callable[[list[int], int, int], int]
"""Given the lots so far, the newest one's period and the least that avoids a shortage: its size."""


def chain_lots(points: Sequence[Instance], rule: Rule, is_last: bool) -> list[list[int]]:
    """What each level releases in each period, the factory first."""
    wanted = [level_lots(points[-1], rule, is_last)]
    for point in reversed(points[:-1]):
        source = with_demand(point, wanted[0])._replace(shortage_rule=BACKLOG)
        wanted.insert(0, level_lots(source, rule, is_last))
    lots = wanted[:1]
    for source, target, shipments in zip(points, points[1:], wanted[1:], strict=False):
        lots.append(_within_supply(source, lots[-1], shipments, target.quantities[FIXED].tolist()))
    return lots


def level_lots(point: Instance, rule: Rule, is_last: bool, trim: Trim | None = None) -> list[int]:
    """One level's lots by period of release, with those that are fixed.

    Args:
        point: The level, with its demand.
        rule: It sizes a lot wherever the stock would fall below its floor.
        is_last: Whether the trial ends with this window, so that a leftover is of no use.
        trim: It may make each lot smaller.
    """
    rows = point.quantities.tolist()
    lots = [max(lot, 0) for lot in rows[FIXED]]
    # Both by period of arrival: the change in stock without a new lot, and the largest new lot.
    drift = [supply - out for supply, out in zip(_supply(point, lots), rows[DEMAND], strict=True)]
    rooms = [
        _largest(point, capacity) if fixed == OPEN else 0
        for capacity, fixed in zip(rows[CAPACITY], rows[FIXED], strict=True)
    ]
    rooms = _delayed(rooms, point.lead_time)
    floors = list(rows[SAFETY_STOCK])
    for period in range(point.periods - 1, 0, -1):  # Build ahead of a lack of capacity.
        floors[period - 1] = max(floors[period - 1], floors[period] - drift[period] - rooms[period])
    stock = point.opening_stock
    for period in range(point.periods):
        stock += drift[period]
        if stock < floors[period] and rooms[period]:
            release = period - point.lead_time
            room = _largest(point, max(min(rooms[period], rows[MAX_STOCK][period] - stock), 0))
            need = Need(
                needs=net_needs(stock, period, drift, floors),
                setup=float(point.rates[SETUP, release]),
                holding=point.rates[HOLDING, period:].tolist(),
                mean_demand=sum(rows[DEMAND]) / point.periods,
                largest_lot=room,
            )
            lot = min(rule(need), sum(need.needs)) if is_last else rule(need)
            lots[release] = min(rounded_up(point, lot), room)
            if trim and lots[release]:
                lots[release] = trim(lots, release, rounded_up(point, need.needs[0]))
            stock += lots[release]
        if point.shortage_rule != BACKLOG:
            stock = max(stock, 0)
    return lots


def with_demand(point: Instance, demand: Sequence[int]) -> Instance:
    quantities = point.quantities.copy()
    quantities[DEMAND] = demand
    return point._replace(quantities=quantities)


def with_echelon_holding(points: Sequence[Instance]) -> list[Instance]:
    """Each level with only the holding cost that it adds: its goods would be held upstream too."""
    changed = list(points[:1])
    for source, point in pairwise(points):
        rates = point.rates.copy()
        rates[HOLDING] = (rates[HOLDING] - source.rates[HOLDING]).clip(0)
        changed.append(point._replace(rates=rates))
    return changed


def rounded_up(point: Instance, lot: int) -> int:
    """The smallest lot of at least this size that the lot rules allow."""
    lot = max(lot, point.min_lot)
    return lot + -lot % point.lot_multiple


def _largest(point: Instance, room: int) -> int:
    return largest_lot(room, OPEN, point.min_lot, point.lot_multiple)


def _delayed(series: list[int], periods: int) -> list[int]:
    return ([0] * min(periods, len(series)) + series)[: len(series)]


def _supply(point: Instance, lots: list[int]) -> list[int]:
    """What arrives in each period."""
    arrivals = _delayed(lots, point.lead_time)
    return [a + b for a, b in zip(arrivals, point.quantities[RECEIPTS].tolist(), strict=True)]


def _within_supply(
    source: Instance, inflow: list[int], wanted: list[int], fixed: list[int]
) -> list[int]:
    """The shipments that the source can make. Those that are fixed have the first claim."""
    shipments = [max(lot, 0) for lot in fixed]
    changes = (a - b for a, b in zip(_supply(source, inflow), shipments, strict=True))
    stocks = [source.opening_stock + change for change in accumulate(changes)]
    taken = 0
    for period, lot in enumerate(wanted):
        if fixed[period] == OPEN and lot:
            shipments[period] = max(min(lot, min(stocks[period:]) - taken), 0)
            taken += shipments[period]
    return shipments
