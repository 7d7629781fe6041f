"""The prices of the blocks' limits that give the best Lagrangian bound.

For any multipliers λ ≥ 0, no plan within the limits costs less than

    min over all plans of (cost + Σ λ(b) × (expenditure(b) − limit(b))),

and `cost_to_go` finds that minimum. The best λ comes from column generation: a small linear program
mixes the known plans to meet the limits, and its duals are the λ for the next plan. Every λ gives a
valid bound, so the program's accuracy affects only speed.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.budget.labels.cost_to_go import ValueTable, weighted_table
from planner.lotsizing.budget.labels.grid import LevelGrid
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip.master import MasterProgram

_MOST_PRICE = 1000
"""Of a whole limit, in multiples of the dearest plan's cost. Higher prices only add noise."""


@dataclass(frozen=True, slots=True)
class Relaxation:
    """Multipliers, the grid's table for them, and the bound on cost that they prove."""

    multipliers: Floats
    table: ValueTable
    bound: float


class ColumnGeneration:
    """Keeps its plans from one limit to the next, which is what makes a front quick."""

    def __init__(self, grid: LevelGrid) -> None:
        self._grid = grid
        self._master = MasterProgram(grid.budget.block_count)
        self._seen: set[tuple[float, ...]] = set()
        self.points: list[Point] = []
        """The known plans. The first is the cheapest under no limit."""
        no_prices = grid.budget.in_every_block(0)
        table = weighted_table(grid, 1, no_prices)
        self._unlimited = Relaxation(no_prices, table, table.start + grid.sunk_cost)
        self.add(grid.budget.point(table.production))

    def add(self, point: Point) -> bool:
        """Let the program use a plan. False if it has one with the same figures."""
        figures = (point.cost, *point.expenditures.tolist())
        if figures in self._seen:
            return False
        self._seen.add(figures)
        self.points.append(point)
        self._master.add_column(point.cost - self.points[0].cost, point.expenditures)
        return True

    def relax(self, limits: Floats, rounds: int, precision: float) -> Relaxation:
        """The best relaxation in at most `rounds` tables.

        It stops once the bound's rise over the unlimited optimum is within `precision` of the most
        that it can be.
        """
        budget = self._grid.budget
        best = self._unlimited
        if self.points[0].within(limits):
            return best
        dearest = max(point.cost for point in self.points)
        sizes = np.where(limits > 0, limits, budget.limit_steps.divisor or 1)
        self._master.set_limits(limits, excess_costs=_MOST_PRICE * dearest / sizes)
        for _ in range(rounds):
            mix = self._master.solve(budget.deadline)
            if mix is None:
                break
            relaxation = self._relaxation(np.where(limits < inf, mix.prices, 0), limits)
            if relaxation.bound > best.bound:
                best = relaxation
            is_new = self.add(budget.point(relaxation.table.production))
            is_precise = best.bound - self._unlimited.bound >= (1 - precision) * mix.cost
            if not is_new or is_precise or budget.deadline.passed:
                break
        return best

    def _relaxation(self, multipliers: Floats, limits: Floats) -> Relaxation:
        grid = self._grid
        table = weighted_table(grid, 1, multipliers)
        rooms = np.where(multipliers > 0, limits - grid.budget.sunk_expenditures, 0)
        bound = table.start + grid.sunk_cost - float(multipliers @ rooms)
        return Relaxation(multipliers, table, bound)
