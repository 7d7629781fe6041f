"""The extreme plans: those in which some scenario's stock runs out between any two lots.

Without shortages these are the ZIO plans (§3), and with backlog those with property 11 (§4).
Stock counts net of what no plan can avoid holding, so a lot may come while opening stock lasts.
"""

import numpy as np

from planner.lotsizing.core.instance import BACKLOG, Ints
from planner.lotsizing.scenarios.labels import CLOSED, PASSING, TOUCHING
from planner.lotsizing.scenarios.network import HIGHEST, LOWEST, Network


class Gates:
    """The levels that extreme plans take, and when a stock runs out at each."""

    def __init__(self, network: Network) -> None:
        self._limits = network.limits
        self._empty = network.limits[LOWEST, None]
        if network.rule == BACKLOG:
            self._empty = np.vstack([self._empty, network.need])
        self._levels = np.unique(np.append(self._empty, 0))
        self._last = np.full(len(self._levels), -1)
        periods = np.broadcast_to(np.arange(network.periods), self._empty.shape)
        np.maximum.at(self._last, self._levels.searchsorted(self._empty), periods)

    def at(self, period: int) -> tuple[Ints, Ints]:
        """The period's levels, and the gate of each."""
        gates = np.where(self._last >= period, PASSING, CLOSED)
        gates[self._levels.searchsorted(self._empty[:, period])] = TOUCHING
        first = self._levels.searchsorted(self._limits[LOWEST, period])
        last = self._levels.searchsorted(self._limits[HIGHEST, period], "right")
        return self._levels[first:last], gates[first:last]

    def allow(self, path: Ints) -> bool:
        """Whether `path` is extreme."""
        touched = path[(self._empty == path).any(axis=0)]
        return {0, *path.tolist()} == {0, *touched.tolist()}
