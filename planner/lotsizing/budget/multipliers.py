"""The prices of the blocks' limits that give the best Lagrangian bound."""

from dataclasses import dataclass
from math import inf

import highspy
import numpy as np

from planner.lotsizing.budget.case import Point
from planner.lotsizing.budget.grid import Grid, Table
from planner.lotsizing.core.instance import Floats

_MOST_PRICE = 1000
"""Of a whole limit, in multiples of the dearest plan's cost. Higher prices only add noise."""


@dataclass(frozen=True, slots=True)
class Relaxation:
    """Multipliers, the grid's table for them, and the bound on cost that they prove."""

    multipliers: Floats
    table: Table
    bound: float


class Pricer:
    """Column generation: a small LP mixes known plans to meet the limits, and its duals price the
    next plan. Any multipliers give a valid bound, so the LP's accuracy affects only speed.

    The plans are kept from one limit to the next, which is what makes a front quick.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid, self._blocks = grid, grid.case.block_count
        self._rows = np.arange(self._blocks + 1, dtype=np.int32)
        self._seen: set[tuple[float, ...]] = set()
        self.points: list[Point] = []
        self._highs = highspy.Highs()
        for name, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            self._highs.setOptionValue(name, value)
        for row in self._rows:
            self._highs.addRow(1, 1, 0, self._rows[:0], np.empty(0))
            if row < self._blocks:
                self._highs.addCol(0, 0, inf, 1, self._rows[row : row + 1], np.array([-1.0]))
        zeros = np.zeros(self._blocks)
        table = grid.table(1, zeros)
        self.free = Relaxation(zeros, table, table.start + grid.sunk_cost)
        self.add(grid.case.point(table.production))

    def add(self, point: Point) -> bool:
        """Let the LP use a plan. False if it has one with the same figures."""
        figures = (point.cost, *point.blocks.tolist())
        if figures in self._seen:
            return False
        self._seen.add(figures)
        self.points.append(point)
        extra = point.cost - self.points[0].cost
        self._highs.addCol(extra, 0, inf, len(self._rows), self._rows, np.append(point.blocks, 1))
        return True

    def relax(self, limits: Floats, rounds: int, precision: float) -> Relaxation:
        """The best relaxation in at most `rounds` tables.

        It stops once the bound is within `precision` of its own rise over the free optimum.
        """
        grid, highs, best = self._grid, self._highs, self.free
        if self.points[0].within(limits):
            return best
        dearest = max(point.cost for point in self.points)
        for block, limit in enumerate(limits.tolist()):
            highs.changeRowBounds(block, -inf, limit)
            highs.changeColCost(block, _MOST_PRICE * dearest / (limit or grid.case.quantum or 1))
        for _ in range(rounds):
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            multipliers = np.maximum(-np.array(highs.getSolution().row_dual[:-1]), 0)
            multipliers[limits == inf] = 0
            table = grid.table(1, multipliers)
            credit = multipliers @ np.where(multipliers > 0, limits - grid.sunk, 0)
            bound = table.start + grid.sunk_cost - float(credit)
            if bound > best.bound:
                best = Relaxation(multipliers, table, bound)
            reached = best.bound - self.free.bound >= (1 - precision) * highs.getObjectiveValue()
            if not self.add(grid.case.point(table.production)) or reached:
                break
            if grid.case.seconds_left <= 0:
                break
        return best
