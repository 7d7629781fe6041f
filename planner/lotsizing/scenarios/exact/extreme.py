"""The extreme plans: those in which some scenario's stock runs out between any two lots.

Without shortages these are the ZIO plans (§3, equations 8 and 10), and with backlog those with
property 11 (§4, equation 12). Stock counts net of what no plan can avoid holding, so a lot may come
while opening stock lasts.

A stock runs out where the output equals a need, so extreme plans take only those few outputs. The
multiobjective recursion finds the efficient ones by visiting no others, and by allowing no lot
until the last one has run out.

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> scenarios = [Scenario(demand=[5, 10, 5]), Scenario(demand=[15, 2, 3])]
>>> extreme = ExtremePlans(build_network(instances_of(ScenariosProblem(scenarios=scenarios))))
>>> extreme.contains(np.array([15, 17, 20])), extreme.contains(np.array([15, 18, 20]))
(True, False)
"""

import numpy as np

from planner.lotsizing.core.instance import BACKLOG, Ints
from planner.lotsizing.scenarios.network import Network

# When some scenario's stock is 0 at an output, as seen from a period.
RUNS_OUT_NEVER = 0
RUNS_OUT_LATER = 1
RUNS_OUT_NOW = 2


class ExtremePlans:
    """The outputs that extreme plans take, and when a stock runs out at each."""

    def __init__(self, network: Network) -> None:
        self._network = network
        # Rows of outputs at which a stock is 0, by period. Without backlog only the least can be.
        self._empty_at = network.min_output[None]
        if network.shortage_rule == BACKLOG:
            self._empty_at = np.vstack([self._empty_at, network.need])
        self._outputs = np.unique(np.append(self._empty_at, 0))
        self._last_empty_period = np.full(len(self._outputs), -1)
        periods = np.broadcast_to(np.arange(network.periods), self._empty_at.shape)
        np.maximum.at(self._last_empty_period, self._outputs.searchsorted(self._empty_at), periods)

    def at(self, t: int) -> tuple[Ints, Ints]:
        """The outputs of period t, and when a stock runs out at each."""
        runs_out = np.where(self._last_empty_period >= t, RUNS_OUT_LATER, RUNS_OUT_NEVER)
        runs_out[self._outputs.searchsorted(self._empty_at[:, t])] = RUNS_OUT_NOW
        first = self._outputs.searchsorted(self._network.min_output[t])
        stop = self._outputs.searchsorted(self._network.max_output[t], "right")
        return self._outputs[first:stop], runs_out[first:stop]

    def contains(self, path: Ints) -> bool:
        """Whether a stock runs out at every output above 0 that `path` takes."""
        emptied = path[(self._empty_at == path).any(axis=0)]
        return {0, *path.tolist()} == {0, *emptied.tolist()}
