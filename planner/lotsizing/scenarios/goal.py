"""What a search minimises: the largest excess over reference costs, or a weighted sum of costs.

The largest regret is the largest excess over the best costs. A bound on a weighted sum also bounds
such a goal, because a mean of the excesses is never above the largest:

>>> regret = Goal.worst(reference=np.array([200.0, 310.0]))
>>> float(regret.values(np.array([250.0, 390.0])))
80.0
>>> regret.lower_bound(Bound(weights=np.array([0.5, 0.5]), value=320.0))
65.0
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.scenarios.weighted.bound import Bound


@dataclass(frozen=True, slots=True)
class Goal:
    """Scenario s has the excess (cost − reference[s])·scale[s]; a scale of 0 leaves it out.

    With `weights` the goal is the weighted sum of costs instead.
    """

    reference: Floats
    scale: Floats
    weights: Floats | None = None

    @classmethod
    def mean(cls, weights: Floats) -> Self:
        """The weighted sum of costs."""
        return cls(np.zeros_like(weights), np.ones_like(weights), weights)

    @classmethod
    def worst(cls, reference: Floats) -> Self:
        """The largest excess over `reference`."""
        return cls(reference, np.ones_like(reference))

    def excess(self, costs: Floats) -> Floats:
        """For each row of `costs`, the excess of each scenario that counts."""
        excess: Floats = ((costs - self.reference) * self.scale)[..., self.scale > 0]
        return excess

    def values(self, costs: Floats) -> Floats:
        """The goal's value for each row of `costs`."""
        return self.excess(costs).max(axis=-1) if self.weights is None else costs @ self.weights

    def size(self, costs: Floats) -> float:
        """What the float noise of a plan's value is a share of. A regret has that of a cost."""
        return float((costs * self.scale).max() if self.weights is None else costs @ self.weights)

    def ceiling(self, weights: Floats, value: float) -> float:
        """The highest sum, under `weights`, of a plan that is no worse than `value`."""
        multiple = self._multiple_within(weights)
        if not multiple:
            return np.inf
        if self.weights is not None:
            return value / multiple
        used = weights > 0
        return float(weights[used] @ (self.reference[used] + value / self.scale[used]))

    def lower_bound(self, bound: Bound) -> float:
        """The value that `bound` proves no plan can beat."""
        multiple = self._multiple_within(bound.weights)
        if self.weights is not None:
            return bound.value * multiple
        if not multiple:
            return -np.inf
        used = bound.weights > 0
        weighted_excess = bound.value - bound.weights @ self.reference
        return float(weighted_excess / (bound.weights[used] / self.scale[used]).sum())

    def _multiple_within(self, weights: Floats) -> float:
        """The largest multiple of `weights` that stays within the goal's own weights or scales."""
        used = weights > 0
        own = self.scale if self.weights is None else self.weights
        return float((own[used] / weights[used]).min())
