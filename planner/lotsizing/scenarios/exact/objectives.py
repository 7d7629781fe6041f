"""What the multiobjective recursion minimises: each scenario's cost, or means of several.

The number of efficient labels grows steeply with the number of objectives. An expected cost needs
only one. A largest regret is at least the largest of some means of regrets, so merging scenarios
gives a relaxation of it, which is exact once those that matter stand alone.

>>> merged = Objectives.merging(np.array([0.5, 0.1, 0.4, 0.0]), alone=[0])
>>> merged.matrix.tolist()
[[1.0, 0.0, 0.0, 0.0], [0.0, 0.2, 0.8, 0.0]]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import ONE_OPERATION
from planner.lotsizing.scenarios.network import Network


@dataclass(frozen=True)
class Objectives:
    """Row i of `matrix` has the weights of objective i, which sum to 1. No two share a scenario."""

    matrix: Floats

    @classmethod
    @cache
    def each_scenario(cls, scenarios: int) -> Self:
        """The paper's objectives."""
        return cls(np.eye(scenarios))

    @classmethod
    def merging(cls, weights: Floats, alone: Sequence[int]) -> Self:
        """The scenarios in `alone`, and the mean of the others under `weights` if they have any."""
        rows = list(np.eye(len(weights))[sorted(alone)])
        others = weights.copy()
        others[list(alone)] = 0
        if others.any():
            rows.append(others / others.sum())
        return cls(np.array(rows))

    @property
    def count(self) -> int:
        return len(self.matrix)

    @cached_property
    def of_scenario(self) -> Ints:
        """Each scenario's objective. One that is left out gets the first, at a weight of 0."""
        objectives: Ints = self.matrix.argmax(axis=0)
        return objectives

    @cached_property
    def are_scenarios(self) -> bool:
        """Whether objective s is scenario s's cost."""
        return np.array_equal(self.matrix, np.eye(self.matrix.shape[1]))

    def coefficients(self, weights: Floats) -> Floats:
        """For rows of weights on scenarios, the weights on objectives that give the same sums."""
        coefficients: Floats = weights @ (self.matrix > 0).T
        return coefficients

    def can_express(self, weights: Floats) -> bool:
        """Whether the sum under `weights` follows from the objectives."""
        error = self.coefficients(weights) @ self.matrix - weights
        return bool((np.abs(error) <= 10 * ONE_OPERATION * weights).all())

    def applied_to(self, network: Network) -> Network:
        """The network with its lot costs by objective, and each scenario's rates weighted."""
        if self.are_scenarios:
            return network
        weights = self.matrix.sum(axis=0)[:, None]
        # A scenario that is left out gets no demand, so that its losses tell no labels apart. But
        # its limits on stock bind all the same, and the limits on output may not see to that.
        counted = (weights > 0) | network.losses_affect_feasibility
        return network._replace(
            need=np.where(counted, network.need, 0),
            safety_stock=np.where(counted, network.safety_stock, 0),
            holding_rates=weights * network.holding_rates,
            shortage_rates=weights * network.shortage_rates,
            lot_costs=network.lot_costs @ self.matrix.T,
            pack_costs=network.pack_costs @ self.matrix.T,
            unavoidable_costs=self.matrix @ network.unavoidable_costs,
        )
