"""What a search minimises: the largest excess over reference costs, or a weighted mean."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.scenarios.weighted import Bound


@dataclass(frozen=True, slots=True)
class Goal:
    """Scenario s has the excess (cost − reference[s])·scale[s]; a scale of 0 leaves it out.

    With `weights` the goal is the weighted sum of costs instead.
    """

    reference: Floats
    scale: Floats
    weights: Floats | None = None

    @classmethod
    def mean(cls, weights: Floats) -> "Goal":
        """The weighted sum of costs."""
        return cls(np.zeros_like(weights), np.ones_like(weights), weights)

    @classmethod
    def worst(cls, reference: Floats) -> "Goal":
        """The largest excess over `reference`."""
        return cls(reference, np.ones_like(reference))

    def excess(self, costs: Floats) -> Floats:
        """For each row of `costs`, the excess of each scenario that counts."""
        excess: Floats = ((costs - self.reference) * self.scale)[..., self.scale > 0]
        return excess

    def values(self, costs: Floats) -> Floats:
        """The goal's value for each row of `costs`."""
        return self.excess(costs).max(axis=-1) if self.weights is None else costs @ self.weights

    def _share(self, bound: Bound) -> float:
        """The largest multiple of the bound's weights that stays within the goal's own."""
        used = bound.weights > 0
        own = self.scale if self.weights is None else self.weights
        return float((own[used] / bound.weights[used]).min())

    def ceiling(self, bound: Bound, value: float) -> float:
        """The highest sum, under the bound's weights, of a plan that is no worse than `value`."""
        if not (share := self._share(bound)):
            return np.inf
        if self.weights is not None:
            return value / share
        used = bound.weights > 0
        return float(bound.weights[used] @ (self.reference[used] + value / self.scale[used]))

    def least(self, bound: Bound) -> float:
        """The value that `bound` proves no plan can beat."""
        used = bound.weights > 0
        if self.weights is not None:
            return bound.value * self._share(bound)
        if not self._share(bound):
            return -np.inf
        spare = bound.value - bound.weights @ self.reference
        return float(spare / (bound.weights[used] / self.scale[used]).sum())
