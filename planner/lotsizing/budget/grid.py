"""A case as stages with a range of whole stock levels each, and the scalar recursion over them."""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Case
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Ints,
)
from planner.lotsizing.core.pricing import discounted, price

MAX_LEVELS, MAX_WIDTH = 4_000_000, 100_000
"""Over all stages, and in one. Past either, tables are slower than HiGHS."""

CHANGE, SMALLEST, LARGEST, LOW, HIGH, START, BLOCK, FLOOR, POSTPONES, CARRIES = range(10)
"""The columns of `Grid.stages`.

`CHANGE` is receipts and fixed lots less demand. An open lot is 0 or `SMALLEST` to `LARGEST`. The
stage ends at a level from `LOW` to `HIGH`, where a negative level is a shortage, and a table holds
those levels from `START` on. `POSTPONES` is 1 if making a unit a stage later raises neither the
cost nor any block's expenditure. The lot spends in `BLOCK`; where `CARRIES` is 1, a lead time puts
the stock's expenditure in the block after it.
"""
SPEND_SETUP, SPEND_UNIT, SPEND_HOLDING = range(4, 7)
"""The columns of `Grid.rates` after `SETUP`, `UNIT`, `HOLDING` and `SHORTAGE`."""


@dataclass(frozen=True, slots=True)
class Table:
    """The least value to go from each level of each stage, the value at the start, and its plan."""

    values: Floats
    start: float
    production: Ints


@dataclass(frozen=True, slots=True)
class Grid:
    """Stage t is the arrival of the lot started `lead_time` earlier, and period t's demand.

    Fixed lots are not decisions: their cost is `sunk_cost`, and their expenditure is in `sunk`.
    """

    case: Case
    stages: Ints
    rates: Floats
    fixed: Ints
    sunk_cost: float
    sunk: Floats

    @property
    def size(self) -> int:
        return int(self.stages[-1, START] + self.stages[-1, HIGH] - self.stages[-1, LOW] + 1)

    def production(self, arrivals: Ints) -> Ints:
        """The plan whose open lots arrive as given."""
        production, lead_time = self.fixed.copy(), self.case.instance.lead_time
        production[: max(len(arrivals) - lead_time, 0)] += arrivals[lead_time:]
        return production

    def table(self, cost_weight: float, weights: Floats, rooms: Floats | None = None) -> Table:
        """Minimise weighted cost plus each block's weighted expenditure, sunk amounts aside.

        With `rooms`, the value is checked against the block's room at each block's start and then
        set to 0. A finite value is then the least that the rest of the block must spend for every
        later block to fit. Of what is carried into a block it sees only the last stage's share, so
        with a lead time of 2 or more it can be too low.
        """
        instance = self.case.instance
        values, arrivals = np.empty(self.size), np.zeros(instance.periods, np.int64)
        start = _recurse(
            self.stages,
            self.rates,
            instance.opening_stock,
            instance.lot_multiple,
            instance.shortage_rule == LOST_SALES,
            instance.discounts,
            instance.holding_discounts,
            float(cost_weight),
            weights,
            np.empty(0) if rooms is None else rooms,
            values,
            arrivals,
        )
        return Table(values, start, self.production(arrivals))


def build_grid(case: Case) -> Grid | None:
    """The grid, unless lots are fractional, levels are too many, or a stage spans three blocks."""
    instance, spending = case.instance, case.spending
    periods, step = instance.periods, instance.lot_multiple
    lead_time = min(instance.lead_time, periods)
    block = np.repeat(np.arange(case.block_count), np.diff(case.edges))
    made = np.maximum(np.arange(periods) - lead_time, 0)
    lot_block = block[made] if spending[:HOLDING].any() else block
    carries = (block - lot_block) * (spending[HOLDING] > 0)
    if not case.whole or carries.max() > 1:
        return None
    arrives = np.arange(periods) >= lead_time
    quantities, fixed = instance.quantities, np.maximum(instance.quantities[FIXED], 0)
    stages = np.zeros((periods, 10), np.int64)
    stages[:, CHANGE] = quantities[RECEIPTS] - quantities[DEMAND] + fixed[made] * arrives
    stages[:, SMALLEST] = -(-max(instance.min_lot, 1) // step) * step
    largest = quantities[CAPACITY, made] // step * step
    is_open = arrives & (quantities[FIXED, made] == OPEN) & (largest >= stages[:, SMALLEST])
    stages[:, LARGEST] = largest * is_open
    stages[:, BLOCK], stages[:, CARRIES] = lot_block, carries
    stages[:, FLOOR] = stock_floor(instance)
    if not _set_levels(stages, instance.opening_stock, instance.shortage_rule):
        return None
    lot_rows, stock_rows = slice(HOLDING), slice(HOLDING, None)
    rows = [instance.rates[lot_rows, made], instance.rates[stock_rows]]
    rates = np.vstack([*rows, spending[lot_rows, made], spending[stock_rows]]).T.copy()
    if not len(instance.discounts) and not len(instance.holding_discounts):
        now, later = rates[:-1], rates[1:]
        saved = now[:, SPEND_UNIT] + now[:, SPEND_HOLDING] * (1 - carries[:-1])
        saved *= stages[:-1, BLOCK] == stages[1:, BLOCK]
        no_dearer = now[:, UNIT] + now[:, HOLDING] >= later[:, UNIT]
        stages[:-1, POSTPONES] = no_dearer & (saved >= later[:, SPEND_UNIT])
    sunk = np.add.reduceat(spending[SETUP] * (fixed > 0) + spending[UNIT] * fixed, case.edges[:-1])
    sunk[0] += case.spent
    split = price(instance, fixed, check=False).cost_split
    return Grid(case, stages, rates, fixed, split.setup + split.unit, sunk)


def _set_levels(stages: Ints, opening_stock: int, rule: int) -> bool:
    """Fill in each stage's range, and say whether they fit a table.

    A lot that leaves its smallest size more than all later periods need can shrink at no loss.
    """
    rows = stages.tolist()
    needs = [rows[-1][FLOOR]]
    for row, later in zip(rows[-2::-1], rows[:0:-1], strict=True):
        needs.append(max(row[FLOOR], needs[-1] - later[CHANGE]))
    low = high = opening_stock
    start = 0
    for t, (row, need) in enumerate(zip(rows, reversed(needs), strict=True)):
        low, high = low + row[CHANGE], high + row[CHANGE]
        high = max(high, min(high + row[LARGEST], need + row[SMALLEST] - 1))
        if row[FLOOR] or rule == FORBIDDEN or (rule == BACKLOG and t == len(rows) - 1):
            low = max(low, row[FLOOR])
        if rule == LOST_SALES:
            high = max(high, 0)
        stages[t, LOW : START + 1] = low, high, start
        start += high - low + 1
        if start > MAX_LEVELS or high - low > MAX_WIDTH:
            return False
        if rule == LOST_SALES:
            low = max(low, 0)
    return True


@kernel
def _recurse(
    stages: Ints,
    rates: Floats,
    opening_stock: int,
    step: int,
    lost: bool,
    discounts: Floats,
    holding_discounts: Floats,
    cost_weight: float,
    weights: Floats,
    rooms: Floats,
    values: Floats,
    arrivals: Ints,
) -> float:
    """Fill in A(t, y) = charge(y) + V(t + 1, y), and trace the best plan.

    V(t, s) is the minimum over lots x of price(x) + A(t, s + x + change). That minimum slides
    with s, and is taken once for each discount tier's cost line.
    """
    periods, widest = len(stages), 1
    for t in range(periods):
        widest = max(widest, stages[t, HIGH] - stages[t, LOW] + 1)
    onward = np.zeros(widest)
    queue, queued = np.empty(widest, np.int64), np.empty(widest)
    for t in range(periods - 1, -1, -1):
        low, high, change = stages[t, LOW], stages[t, HIGH], stages[t, CHANGE]
        weight, at = weights[stages[t, BLOCK]], stages[t, START] - low
        held, held_spend = cost_weight * rates[t, HOLDING], weight * rates[t, SPEND_HOLDING]
        if stages[t, CARRIES]:
            held_spend = (
                0 if len(rooms) else weights[stages[t, BLOCK] + 1] * rates[t, SPEND_HOLDING]
            )
        short = cost_weight * rates[t, SHORTAGE]
        for level in range(low, min(0, high + 1)):
            values[at + level] = onward[(0 if lost else level) - low] - short * level
        for level in range(max(low, 0), high + 1):
            charge = held * discounted(level, holding_discounts) + held_spend * level
            values[at + level] = onward[level - low] + charge
        base = stages[t - 1, LOW] if t else opening_stock
        first, last = (max(base, 0) if lost else base), stages[t - 1, HIGH] if t else opening_stock
        for stock in range(first, last + 1):
            onward[stock - base] = values[at + stock + change] if stock + change >= low else inf
        smallest, largest = stages[t, SMALLEST], stages[t, LARGEST]
        free, factor = 0.0, 1.0
        for tier in range(len(discounts) + 1 if largest else 0):
            if tier:
                free += (factor - discounts[tier - 1, 1]) * discounts[tier - 1, 0]
                factor = discounts[tier - 1, 1]
            setup = cost_weight * (rates[t, SETUP] + rates[t, UNIT] * free)
            setup += weight * rates[t, SPEND_SETUP]
            unit = cost_weight * rates[t, UNIT] * factor + weight * rates[t, SPEND_UNIT]
            for origin in range(first, min(first + step, last + 1)):
                head = tail = 0
                level = origin + change + smallest
                if level < low:
                    level += (low - level + step - 1) // step * step
                for stock in range(origin, last + 1, step):
                    idle = stock + change
                    while level <= min(idle + largest, high):
                        value = values[at + level] + unit * level
                        while tail > head and queued[tail - 1] >= value:
                            tail -= 1
                        queue[tail], queued[tail] = level, value
                        tail, level = tail + 1, level + step
                    while head < tail and queue[head] < idle + smallest:
                        head += 1
                    if head < tail:
                        value = setup + unit * (queue[head] - idle) + values[at + queue[head]]
                        onward[stock - base] = min(onward[stock - base], value)
        if len(rooms) and (t == 0 or stages[t - 1, BLOCK] != stages[t, BLOCK]):
            carried = stages[t - 1, CARRIES] * rates[t - 1, SPEND_HOLDING] if t else 0.0
            for stock in range(first, last + 1):
                fits = onward[stock - base] + carried * max(stock, 0) <= rooms[stages[t, BLOCK]]
                onward[stock - base] = 0.0 if fits else inf
    stock = opening_stock
    for t in range(periods if onward[0] < inf else 0):
        low, idle, weight = stages[t, LOW], stock + stages[t, CHANGE], weights[stages[t, BLOCK]]
        at = stages[t, START] - low
        best = values[at + idle] if idle >= low else inf
        largest = min(stages[t, LARGEST], stages[t, HIGH] - idle)
        for lot in range(stages[t, SMALLEST], largest + 1, step):
            if idle + lot >= low:
                value = cost_weight * (
                    rates[t, SETUP] + rates[t, UNIT] * discounted(lot, discounts)
                )
                value += weight * (rates[t, SPEND_SETUP] + rates[t, SPEND_UNIT] * lot)
                value += values[at + idle + lot]
                if value < best * (1 - NOISE / 100):
                    best, arrivals[t] = value, lot
        stock = max(idle + arrivals[t], 0) if lost else idle + arrivals[t]
    return float(onward[0])
