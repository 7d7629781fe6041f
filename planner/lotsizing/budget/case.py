"""A problem as its algorithms see it, and the plans that they pass around."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from math import floor, inf, isclose
from time import perf_counter
from typing import Any

import numpy as np
from numba.core import event
from numpy.typing import NDArray

from planner.lotsizing.budget.problem import Expenditure, TradeOffProblem
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import (
    BACKLOG,
    DEMAND,
    HOLDING,
    RECEIPTS,
    SETUP,
    UNIT,
    Floats,
    Instance,
    Ints,
    build_instance,
)
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import Plan

NOISE = 1e-12
"""Sums that differ by less than this share are equal."""
RESOLUTION = 1e-9
"""Where expenditures have no common divisor, limits are told apart down to this share."""

_COMPILING = event.TimingListener()
event.register("numba:compiler_lock", _COMPILING)


def _clock() -> float:
    """Seconds, less those spent compiling, so that a first run gives the same plan as any other."""
    return perf_counter() - (float(_COMPILING.duration) if _COMPILING.done else 0.0)


@dataclass(frozen=True, slots=True)
class Point:
    """A priced plan, each block's expenditure, and `peak`, the largest of those."""

    plan: Plan
    blocks: Floats
    cost: float
    peak: float

    def within(self, limits: Floats, tolerance: float = NOISE) -> bool:
        """Whether every block keeps its limit."""
        return bool((self.blocks <= limits * (1 + tolerance)).all())

    def ties(self, other: "Point", tolerance: float = NOISE) -> bool:
        """Whether both objectives are the same."""
        same_cost = isclose(self.cost, other.cost, rel_tol=tolerance)
        return same_cost and isclose(self.peak, other.peak, rel_tol=tolerance)

    def beats(self, other: "Point | None") -> bool:
        """Whether this plan is cheaper than `other`, or as cheap and leaner."""
        if other is None:
            return True
        if abs(self.cost - other.cost) > NOISE * other.cost:
            return self.cost < other.cost
        return self.peak < other.peak * (1 - NOISE)


@dataclass
class Case:
    """An instance with its expenditures.

    `spending` has the rows `SETUP`, `UNIT` and `HOLDING`. Block b is the periods from `edges[b]` up
    to `edges[b + 1]`, and `spent` counts in the first.
    """

    instance: Instance
    spending: Floats
    edges: Ints
    spent: float
    whole: bool
    deadline: float

    @property
    def block_count(self) -> int:
        return len(self.edges) - 1

    @property
    def seconds_left(self) -> float:
        return self.deadline - _clock()

    @contextmanager
    def keeping_time(self, share: float) -> Iterator[None]:
        """Keep a share of the time that is left for the work after this."""
        kept = share * max(self.seconds_left, 0)
        self.deadline -= kept
        yield
        self.deadline += kept

    def point(self, production: NDArray[Any]) -> Point:
        """Price a plan and add up its expenditures."""
        instance, blocks = self.instance, np.empty(len(self.edges) - 1)
        plan = price(instance, production)
        peak = _spend(
            instance.quantities,
            instance.shortage_rule == BACKLOG,
            instance.opening_stock,
            instance.lead_time,
            self.spending,
            self.edges,
            self.spent,
            production,
            blocks,
        )
        return Point(plan, blocks, plan.cost, tidy(peak))

    def limits(self, limit: float) -> Floats:
        """The same limit for every block."""
        return np.full(self.block_count, float(limit))

    @cached_property
    def quantum(self) -> float:
        """An amount that divides every possible expenditure, or 0 if none is known."""
        if not self.whole:
            return 0.0
        for scale, most in ((1e6, 2**53), (1e9, 1e12), (1e12, 1e12), (1e15, 1e12)):
            counts = np.append(self.spending, self.spent) * scale
            rounded = counts.round()
            if rounded.max() <= most and (abs(counts - rounded) <= 1e-15 * rounded).all():
                return float(np.gcd.reduce(rounded.astype(np.int64))) / scale
        return 0.0

    def usable(self, limit: float) -> float:
        """The most of `limit` that a plan can spend."""
        return self._quanta(limit) * self.quantum if self._is_countable(limit) else limit

    def below(self, amount: float) -> float:
        """The next limit under a plan's expenditure."""
        if self._is_countable(amount):
            return (self._quanta(amount) - 1) * self.quantum
        return amount * (1 - RESOLUTION) if amount > 0 else -1.0

    def above(self, limit: float) -> float:
        """The next expenditure over a limit."""
        if self._is_countable(limit):
            return (self._quanta(limit) + 1) * self.quantum
        return limit * (1 + RESOLUTION) + 1e-300

    def _is_countable(self, amount: float) -> bool:
        return self.quantum > 10 * NOISE * amount and self.quantum > 0 and amount < inf

    def _quanta(self, amount: float) -> int:
        return floor(amount * (1 + NOISE) / self.quantum)


def build_case(
    problem: TradeOffProblem,
    expenditure: Expenditure,
    block: int | Sequence[int] | None = None,
    spent: float = 0,
    whole: bool = True,
) -> Case:
    """The case of a problem that is already in steps. Its clock starts now."""
    periods = problem.periods
    spending = np.empty((3, periods))
    spending[SETUP] = expenditure.setup
    spending[UNIT] = expenditure.unit
    spending[HOLDING] = expenditure.holding
    if isinstance(block, Sequence):
        edges = np.cumsum([0, *block], dtype=np.int64)
    else:
        edges = np.array([*range(0, periods, block or periods), periods], np.int64)
    instance = build_instance(problem, problem.demand)
    return Case(instance, spending, edges, float(spent), whole, _clock() + problem.time_limit)


@kernel
def _spend(
    quantities: Ints,
    backlog: bool,
    opening_stock: int,
    lead_time: int,
    spending: Floats,
    edges: Ints,
    spent: float,
    production: NDArray[Any],
    blocks: Floats,
) -> float:
    net, peak = float(opening_stock), 0.0
    for block in range(len(blocks)):
        for t in range(edges[block], edges[block + 1]):
            if production[t] > 0:
                spent += spending[SETUP, t] + spending[UNIT, t] * production[t]
            net += quantities[RECEIPTS, t] - quantities[DEMAND, t]
            if t >= lead_time:
                net += production[t - lead_time]
            if net > 1e-9:
                spent += spending[HOLDING, t] * net
            elif not backlog:
                net = 0.0
        blocks[block], peak = spent, max(peak, spent)
        spent = 0.0
    return peak
