"""The model as a mixed-integer program: the common rows, one for each block, and the peak."""

from math import inf

import numpy as np

from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import BlockMask
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats
from planner.lotsizing.core.mip.formulation import (
    Stocks,
    add_cover_rows,
    add_lots,
    add_stocks,
    lot_cost,
    useful_lots,
)
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.mip.scaling import unit_of
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, MIP_FEASIBILITY

STRAY = 10 * MIP_FEASIBILITY
"""How far the tolerances of HiGHS can add up in a block's expenditure, in `BudgetProgram.unit`."""
_STEP_NOISE = 1e-3
"""A total this close to a whole number of steps is that number."""


class BudgetProgram:
    """One program for all limits and objectives. `restrict` sets it up for the next solve."""

    def __init__(self, budget: BudgetInstance) -> None:
        instance = budget.instance
        self._budget = budget
        self.mip = Mip()
        self.lots = add_lots(self.mip, instance, useful_lots(instance), whole=budget.whole_lots)
        self.lot_sizes = sorted(set(range(len(self.mip.lower))) - set(self.lots.setup))
        """The variables that make a lot whole: its quantity, and its number of multiples."""
        stocks = add_stocks(self.mip, instance, self.lots)
        self.cost: Terms = lot_cost(self.mip, instance, self.lots) + stocks.cost
        add_cover_rows(self.mip, instance, self.lots, stocks)
        self.unit = unit_of(budget.expenditure_rates)
        """What HiGHS counts expenditures in."""
        self.peak = self.mip.variable(unit=self.unit)
        self._cost_row = self.mip.row(self.cost)
        self.expenditures = [self.mip.variable(unit=self.unit) for _ in range(budget.block_count)]
        self._peak_rows = [self.mip.row([(one, 1), (self.peak, -1)]) for one in self.expenditures]
        self._add_blocks(stocks)

    def restrict(
        self, limits: Floats, peak_blocks: BlockMask | None, most_cost: float = inf
    ) -> None:
        """Set each block's limit, the blocks that the peak variable covers, and a cap on cost."""
        self.mip.bound_row(self._cost_row, upper=most_cost * (1 + EQUAL_OBJECTIVES))
        if self._budget.whole_lots:  # Fractional lots would spend the tolerance too.
            limits = limits * (1 + EQUAL_OBJECTIVES)
        for block, variable in enumerate(self.expenditures):
            self.mip.bound_variable(variable, 0, limits[block])
            is_covered = peak_blocks is not None and peak_blocks[block]
            self.mip.bound_row(self._peak_rows[block], upper=0 if is_covered else inf)

    def production(self, values: Floats) -> Floats:
        """A solution's lots without the solver's noise, and rounded if they are to be whole."""
        lots = without_noise(values[self.lots.quantity])
        lots[(values[self.lots.setup] < 0.5) & (lots < 0.5)] = 0
        if self._budget.whole_lots:
            lots = self._rounded(lots)
        clipped: Floats = lots.clip(0, self.lots.most)
        return clipped

    def _rounded(self, lots: Floats) -> Floats:
        """Round the running total, so that the errors do not add up."""
        multiple = self._budget.instance.lot_multiple
        fixed = self._budget.fixed_lots
        totals = (lots - fixed).cumsum()
        if multiple == 1:  # Rounded down, a total still covers whole demands.
            totals = np.floor(totals + _STEP_NOISE)
        else:
            totals = multiple * np.ceil((totals - _STEP_NOISE) / multiple)
        rounded: Floats = np.diff(totals, prepend=0) + fixed
        return rounded

    def _add_blocks(self, stocks: Stocks) -> None:
        """Add the rows that define each block's expenditure: the paper's constraint (4)."""
        budget = self._budget
        users = {SETUP: self.lots.setup, UNIT: self.lots.quantity, HOLDING: stocks.stock}
        for block, variable in enumerate(self.expenditures):
            periods = range(budget.block_edges[block], budget.block_edges[block + 1])
            terms: Terms = [(variable, 1)]
            for row, variables in users.items():
                terms += [(variables[t], -budget.expenditure_rates[row, t]) for t in periods]
            spent = budget.already_spent if block == 0 else 0.0
            self.mip.row(terms, spent, spent)


def without_noise(lots: Floats) -> Floats:
    """Fractional lots to ten decimals. A trace of a lot becomes none, or it would pay a setup."""
    rounded = lots.round(10)
    return np.where(rounded < MIP_FEASIBILITY / 10, 0.0, rounded)
