"""An instance as stages, each with a range of whole stock levels.

Stage t is the arrival of the lot that was started `lead_time` periods earlier, followed by period
t's demand. Its *level* is the stock after that, where a negative level is a shortage. Fixed lots
are no decisions: they count as supply, and their cost and expenditure are sunk.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.core.feasibility import stock_ceiling, stock_floor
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
    Instance,
    Ints,
)
from planner.lotsizing.core.pricing import price

MAX_LEVELS = 4_000_000
"""Over all stages. Past this, or past `MAX_WIDTH` in one stage, tables are slower than HiGHS."""
MAX_WIDTH = 100_000

_COSTS = ("setup_cost", "unit_cost", "holding_cost", "shortage_cost")
_STAGE_FIELDS = [
    ("inflow", "i8"),  # Receipts and fixed lots, less demand.
    ("min_lot", "i8"),  # The open lot is 0, or from `min_lot` to `max_lot`.
    ("max_lot", "i8"),  # 0 if there is no choice.
    ("lot_multiple", "i8"),
    ("floor", "i8"),  # The safety stock, as far as it binds.
    ("min_opening", "i8"),  # The range of the stock with which the stage starts.
    ("max_opening", "i8"),
    ("low", "i8"),  # The range of its level.
    ("high", "i8"),
    ("offset", "i8"),  # Where a table over all stages has the level `low`.
    ("block", "i8"),  # The block in which the lot spends.
    *((name, "f8") for name in _COSTS),
    ("setup_expenditure", "f8"),
    ("unit_expenditure", "f8"),
    ("holding_expenditure", "f8"),
    ("loses_sales", "?"),  # A shortage is gone by the next stage.
    ("carries", "?"),  # A lead time puts the stock's expenditure in the block after `block`.
    ("can_postpone", "?"),  # Making a unit a stage later raises no cost and no expenditure.
]
STAGE = np.dtype((np.record, np.dtype(_STAGE_FIELDS, align=True)))
Stage = Any
Stages = NDArray[Any]


@dataclass(frozen=True)
class LevelGrid:
    """The stages of an instance, and the cost of its fixed lots."""

    budget: BudgetInstance
    stages: Stages
    sunk_cost: float

    @cached_property
    def size(self) -> int:
        """The length of a table over all stages."""
        return int(self._widths.sum())

    @cached_property
    def width(self) -> int:
        """The most levels of any stage."""
        return int(self._widths.max())

    @property
    def _widths(self) -> Ints:
        widths: Ints = self.stages["high"] - self.stages["low"] + 1
        return widths

    def production(self, arrivals: Ints) -> Ints:
        """The plan whose open lots arrive as given."""
        production = self.budget.fixed_lots.copy()
        open_lots = arrivals[self.budget.instance.lead_time :]
        production[: len(open_lots)] += open_lots
        return production

    def without_costs(self) -> "LevelGrid":
        """The same grid with every plan free, so that only expenditures tell plans apart."""
        stages = self.stages.copy()
        for name in _COSTS:
            stages[name] = 0
        return replace(self, stages=stages, sunk_cost=0.0)


def build_grid(budget: BudgetInstance) -> LevelGrid | None:
    """The grid, unless lots are fractional, levels are too many, or a stage spans three blocks."""
    instance = budget.instance
    stages = np.zeros(instance.periods, STAGE)
    # A stage before the first arrival has no lot. It borrows the first period's rates.
    started = np.maximum(np.arange(instance.periods) - instance.lead_time, 0)
    if not budget.whole_lots or not _set_blocks(stages, budget, started):
        return None
    _set_quantities(stages, budget, started)
    if not _set_levels(stages, instance):
        return None
    _set_rates(stages, budget, started)
    fixed_cost = price(instance, budget.fixed_lots, check=False).cost_split
    return LevelGrid(budget, stages, fixed_cost.setup + fixed_cost.unit)


def _set_blocks(stages: Stages, budget: BudgetInstance, started: Ints) -> bool:
    """Say where each stage spends. False if a lot and its stock are more than one block apart."""
    rates = budget.expenditure_rates
    stock_block = np.repeat(np.arange(budget.block_count), np.diff(budget.block_edges))
    lots_spend = rates[SETUP].any() or rates[UNIT].any()
    lot_block = stock_block[started] if lots_spend else stock_block
    apart = np.where(rates[HOLDING] > 0, stock_block - lot_block, 0)
    stages["block"] = lot_block
    stages["carries"] = apart > 0
    return bool(apart.max() <= 1)


def _set_quantities(stages: Stages, budget: BudgetInstance, started: Ints) -> None:
    instance = budget.instance
    quantities = instance.quantities
    multiple = instance.lot_multiple
    has_arrival = np.arange(instance.periods) >= instance.lead_time
    fixed_arrivals = np.where(has_arrival, budget.fixed_lots[started], 0)
    min_lot = (max(instance.min_lot, 1) + multiple - 1) // multiple * multiple
    max_lots = quantities[CAPACITY, started] // multiple * multiple
    is_open = has_arrival & (quantities[FIXED, started] == OPEN) & (max_lots >= min_lot)
    stages["inflow"] = quantities[RECEIPTS] + fixed_arrivals - quantities[DEMAND]
    stages["min_lot"] = min_lot
    stages["max_lot"] = np.where(is_open, max_lots, 0)
    stages["lot_multiple"] = multiple
    stages["loses_sales"] = instance.shortage_rule == LOST_SALES
    stages["floor"] = stock_floor(instance)


def _set_levels(stages: Stages, instance: Instance) -> bool:
    """Fill in each stage's ranges, and say whether they fit a table."""
    rule = instance.shortage_rule
    min_lot = int(stages["min_lot"][0])
    inflows = stages["inflow"].tolist()
    max_lots = stages["max_lot"].tolist()
    floors = stages["floor"].tolist()
    ceilings = stock_ceiling(instance).tolist()
    needs = _stock_for_the_rest(inflows, floors)
    min_opening = instance.opening_stock
    max_opening = instance.opening_stock
    offset = 0
    rows = []
    for t, inflow in enumerate(inflows):
        low = min_opening + inflow
        must_serve = rule == FORBIDDEN or (rule == BACKLOG and t == len(inflows) - 1)
        if must_serve or floors[t]:
            low = max(low, floors[t])
        # A lot that leaves a whole `min_lot` more than the rest needs can shrink at no loss.
        with_lot = min(max_opening + inflow + max_lots[t], needs[t] + min_lot - 1)
        high = min(max(max_opening + inflow, with_lot), ceilings[t])
        if rule == LOST_SALES:
            high = max(high, 0)
        rows.append((min_opening, max_opening, low, high, offset))
        offset += high - low + 1
        if offset > MAX_LEVELS or high - low > MAX_WIDTH:
            return False
        min_opening = max(low, 0) if rule == LOST_SALES else low
        max_opening = high
    names = ("min_opening", "max_opening", "low", "high", "offset")
    for name, column in zip(names, zip(*rows, strict=True), strict=True):
        stages[name] = column
    return True


def _stock_for_the_rest(inflows: list[int], floors: list[int]) -> list[int]:
    """For each stage, the level from which no later lot is needed."""
    needs = floors.copy()
    for t in range(len(needs) - 2, -1, -1):
        needs[t] = max(floors[t], needs[t + 1] - inflows[t + 1])
    return needs


def _set_rates(stages: Stages, budget: BudgetInstance, started: Ints) -> None:
    instance = budget.instance
    stages["setup_cost"] = instance.rates[SETUP, started]
    stages["unit_cost"] = instance.rates[UNIT, started]
    stages["holding_cost"] = instance.rates[HOLDING]
    stages["shortage_cost"] = instance.rates[SHORTAGE]
    stages["setup_expenditure"] = budget.expenditure_rates[SETUP, started]
    stages["unit_expenditure"] = budget.expenditure_rates[UNIT, started]
    stages["holding_expenditure"] = budget.expenditure_rates[HOLDING]
    if len(instance.discounts) or len(instance.holding_discounts):
        return  # A postponed unit may lose its discount.
    now = stages[:-1]
    later = stages[1:]
    saved = now["unit_expenditure"] + np.where(now["carries"], 0, now["holding_expenditure"])
    saved[now["block"] != later["block"]] = 0  # One block's saving is no use to the next.
    no_dearer = now["unit_cost"] + now["holding_cost"] >= later["unit_cost"]
    now["can_postpone"] = no_dearer & (saved >= later["unit_expenditure"])
