"""A budget problem as its algorithms see it: the paper's model BOLS (§2), with the common keys."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.algorithms import MIP
from planner.lotsizing.budget.expenditures import add_expenditures
from planner.lotsizing.budget.limit_steps import LimitSteps, common_divisor
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.problem import BudgetProblem, Expenditure, TradeOffProblem
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.features import Algorithm, Features, features_of
from planner.lotsizing.core.instance import (
    FIXED,
    HOLDING,
    SETUP,
    UNIT,
    Floats,
    Instance,
    Ints,
    build_instance,
)
from planner.lotsizing.core.pricing import price, tidy


@dataclass
class BudgetInstance:
    """One problem in steps, with its deadline and the record of what has run on it."""

    instance: Instance
    features: Features
    expenditure_rates: Floats
    """Each period's rate in the rows `SETUP`, `UNIT` and `HOLDING`."""
    block_edges: Ints
    """Block b is the periods from `block_edges[b]` up to `block_edges[b + 1]`."""
    already_spent: float
    whole_lots: bool
    deadline: Deadline
    algorithms_run: list[str] = field(default_factory=list)

    @property
    def block_count(self) -> int:
        return len(self.block_edges) - 1

    @property
    def method(self) -> str:
        """Every algorithm that has run, in the order of their first runs."""
        return ", then ".join(self.algorithms_run)

    def record_run(self, algorithm: Algorithm) -> None:
        """Have `method` name an algorithm. Each one calls this as it starts to work."""
        if algorithm.name not in self.algorithms_run:
            self.algorithms_run.append(algorithm.name)

    @contextmanager
    def using_time(self, share: float) -> Iterator[None]:
        """Let the work inside use only a share of the time that is left."""
        whole = self.deadline
        self.deadline = whole.share(share)
        try:
            yield
        finally:
            self.deadline = whole

    def infeasibility(self, unit_step: float) -> str | None:
        """Why no plan exists even without a limit; `None` if one does."""
        reason = infeasibility(self.instance, unit_step)
        if reason is None and "max_stock" in self.features:
            from planner.lotsizing.single.repair import lot_rule_conflict  # It loads a solver.

            return lot_rule_conflict(self.instance, self.features)
        return reason

    def point(self, production: NDArray[Any], check: bool = True) -> Point:
        """Price a plan and add up its expenditures. With `check`, it must keep every rule."""
        plan = price(self.instance, production, check=check)
        totals = np.zeros(len(self.block_edges) - 1)
        totals[0] = self.already_spent
        peak = add_expenditures(
            self.instance.fields(), self.expenditure_rates, self.block_edges, production, totals
        )
        return Point(plan, totals, plan.cost, tidy(peak))

    def in_every_block(self, value: float) -> Floats:
        """The same limit, or weight, for each block."""
        return np.full(self.block_count, float(value))

    @cached_property
    def fixed_lots(self) -> Ints:
        """The plan that makes nothing in the open periods."""
        lots: Ints = np.maximum(self.instance.quantities[FIXED], 0)
        return lots

    @cached_property
    def sunk_expenditures(self) -> Floats:
        """What each block spends whatever is decided: `already_spent`, and the fixed lots."""
        sunk = np.zeros(self.block_count)
        if "fixed" in self.features:
            rates = self.expenditure_rates
            by_period = rates[SETUP] * (self.fixed_lots > 0) + rates[UNIT] * self.fixed_lots
            sunk += np.add.reduceat(by_period, self.block_edges[:-1])
        sunk[0] += self.already_spent
        return sunk

    @cached_property
    def limit_steps(self) -> LimitSteps:
        """The values that an expenditure can take."""
        if not self.whole_lots:
            return LimitSteps(0.0)
        return LimitSteps(
            common_divisor({self.already_spent, *self.expenditure_rates.ravel().tolist()})
        )


def build_budget(
    problem: TradeOffProblem,
    expenditure: Expenditure,
    block: int | Sequence[int] | None = None,
    already_spent: float = 0,
    whole_lots: bool = True,
) -> BudgetInstance:
    """The instance of a problem that is already in steps. Its time starts now.

    Raises `InvalidProblem` for a key that no algorithm supports.
    """
    deadline = Deadline(problem.time_limit)
    features = features_of(problem)
    if not isinstance(problem, BudgetProblem):  # The expenditure is not among its keys.
        features |= {f"expenditure.{key}" for key in features_of(expenditure)}
    if whole_lots and problem.min_lot == 1:
        features -= {"min_lot"}
    MIP.require(features, problem.model)
    periods = problem.periods
    rates = np.empty((3, periods))
    rates[SETUP] = expenditure.setup
    rates[UNIT] = expenditure.unit
    rates[HOLDING] = expenditure.holding
    if block is None or isinstance(block, int):
        edges = np.array([*range(0, periods, block or periods), periods], np.int64)
    else:
        edges = np.cumsum([0, *block], dtype=np.int64)
    return BudgetInstance(
        instance=build_instance(problem, problem.demand),
        features=features,
        expenditure_rates=rates,
        block_edges=edges,
        already_spent=float(already_spent),
        whole_lots=whole_lots,
        deadline=deadline,
    )
