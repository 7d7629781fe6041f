"""Multiobjective dynamic programming: Algorithm 1 of §5, run forward.

State: a period t and an output k. It holds T(t, k), the labels of the subplans that reach it.
Recursion, with r as the vector of period t's costs in each scenario:

    T(t, k) = the efficient ones among { label + r(t, q, k) : label in T(t − 1, k − q), q a lot }

Invariant: each efficient cost vector that is wanted belongs to a plan whose every beginning has a
label, since a beginning that is beaten could be swapped for the one that beats it.

The paper's Example 1 has four efficient plans:

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> scenarios = [
...     Scenario(demand=[5, 10, 5], unit_cost=5, holding_cost=[1, 1, 0]),
...     Scenario(demand=[10, 6, 4], unit_cost=[10, 2, 5], holding_cost=[20, 1, 0]),
...     Scenario(demand=[15, 2, 3], unit_cost=5, holding_cost=[100, 100, 0]),
... ]
>>> network = build_network(instances_of(ScenariosProblem(scenarios=scenarios)))
>>> front = pareto_front(network, None, None, work_budget(10_000), Deadline())
>>> sorted(front.costs.tolist())
[[112.0, 270.0, 100.0], [113.0, 268.0, 200.0], [114.0, 266.0, 300.0], [115.0, 264.0, 400.0]]
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Timer
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.dominance import WorkBudget, undominated, work_budget
from planner.lotsizing.scenarios.exact.extreme import ExtremePlans
from planner.lotsizing.scenarios.exact.labels import ABSENT, Columns, columns_for
from planner.lotsizing.scenarios.exact.objectives import Objectives
from planner.lotsizing.scenarios.exact.period import Period, extend
from planner.lotsizing.scenarios.exact.pruning import Wanted, bound_sets
from planner.lotsizing.scenarios.network import Network

_PERIOD_NUMBERS = 8_000_000
"""The most numbers in one period's labels."""
_MOST_LABELS = 10_000_000
"""In all periods together."""
_WORK_A_NODE = 4
_TIMED_WORK = 1_000_000
"""Less work than this is over before a timer could matter."""
_LONGEST_WAIT = 1e6
_NONE = np.empty(0, np.int64)


class _Links(NamedTuple):
    """What is kept of one period's labels."""

    outputs: Ints
    parents: Ints


@dataclass(frozen=True, slots=True)
class Front:
    """Efficient cost vectors, and the labels of each period that lead to them."""

    costs: Floats
    links: Sequence[_Links]

    def paths(self, rows: Ints, periods: int | None = None) -> Ints:
        """The plans behind some rows of `costs`, or only their first `periods`."""
        paths = np.empty((len(rows), periods or len(self.links)), np.int64)
        for t in reversed(range(len(self.links))):
            if t < paths.shape[1]:
                paths[:, t] = self.links[t].outputs[rows]
            rows = self.links[t].parents[rows]
        return paths


def least_work(network: Network, extreme: ExtremePlans | None) -> float:
    """The work of passing every node once; infinite if one period's nodes are too many to hold."""
    if extreme:
        return 0
    nodes = network.max_output - network.min_output + 1
    if nodes.max() > _PERIOD_NUMBERS:
        return np.inf
    return _WORK_A_NODE * float(nodes.sum())


def pareto_front(
    network: Network,
    extreme: ExtremePlans | None,
    wanted: Wanted | None,
    budget: WorkBudget,
    deadline: Deadline,
    objectives: Objectives | None = None,
) -> Front | None:
    """The efficient plans that are `wanted`; `None` if work, memory or time runs out.

    By default each scenario's cost is an objective.
    """
    if deadline.passed or least_work(network, extreme) > budget["comparisons"]:
        return None
    objectives = objectives or Objectives.each_scenario(network.scenarios)
    columns = columns_for(network, objectives.count, extreme is not None)
    sets, scratch = bound_sets(network, objectives, wanted)
    network = objectives.applied_to(network)
    labels = np.zeros((1, columns.width))
    labels[0, : objectives.count] = network.unavoidable_costs
    # A period without nodes compiles the kernel, for which the timer would not stand still.
    no_period = Period(0, _NONE, _NONE, 0, objectives.of_scenario)
    extend(network, no_period, labels, columns, sets, scratch, work_budget(1))
    losses_only_cost = columns.lost != ABSENT and not network.losses_affect_feasibility
    links = []
    room = _MOST_LABELS
    with _stopping(budget, deadline):
        for t in range(network.periods):
            if extreme:
                outputs, runs_out = extreme.at(t)
            else:
                outputs = np.arange(network.min_output[t], network.max_output[t] + 1)
                runs_out = _NONE
            max_labels = min(room, _PERIOD_NUMBERS // (columns.width + len(network.lot_ranges)))
            period = Period(t, outputs, runs_out, max_labels, objectives.of_scenario)
            labels = extend(network, period, labels, columns, sets, scratch, budget)
            if losses_only_cost and objectives.are_scenarios and len(labels):
                labels = labels[_unbeaten_across_outputs(network, t, labels, columns, budget)]
            if budget["comparisons"] <= 0:
                return None
            links.append(
                _Links(
                    labels[:, columns.output].astype(np.int64),
                    labels[:, columns.parent].astype(np.int64),
                )
            )
            room -= len(labels)
        front = _finished(network, objectives, labels, columns, links, budget)
    return front if budget["comparisons"] > 0 else None


@contextmanager
def _stopping(budget: WorkBudget, deadline: Deadline) -> Iterator[None]:
    """Stop the budget at the deadline. A kernel cannot read the clock, so a thread does."""
    if budget["comparisons"] < _TIMED_WORK:
        yield
        return
    timer = Timer(min(deadline.seconds_left, _LONGEST_WAIT), budget.__setitem__, ("stopped", True))
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _losses(labels: Floats, columns: Columns) -> Floats:
    return labels[:, columns.lost : columns.lost + columns.scenarios]


def _unbeaten_across_outputs(
    network: Network, t: int, labels: Floats, columns: Columns, budget: WorkBudget
) -> Ints:
    """With lost sales, the labels that no label of any output beats.

    A unit less in stock costs at most one lost sale, and a unit more at most its holding to the
    end. So a label must win under both charges. Where the plan has yet to reach some least output,
    a lower output beats nothing.
    """
    outputs = labels[:, columns.output, None]
    stocks = outputs * network.pack - network.need[:, t] + _losses(labels, columns)
    costs = labels[:, : columns.objectives] + network.lost_sale_costs * _losses(labels, columns)
    holding_to_end = network.holding_rates[:, t + 1 :].sum(axis=1)
    keys = [
        costs + holding_to_end * stocks,
        costs + network.lost_sale_costs * (stocks.max(axis=0) - stocks),
        -np.minimum(outputs, network.min_output[-1]),
    ]
    charges = 2 * network.scenarios
    return undominated(np.hstack(keys), len(labels), charges + 1, charges, budget)


def _finished(
    network: Network,
    objectives: Objectives,
    labels: Floats,
    columns: Columns,
    links: list[_Links],
    budget: WorkBudget,
) -> Front:
    """The efficient plans among the last period's labels, for which only costs still count."""
    costs = labels[:, : objectives.count].copy()
    if columns.lost != ABSENT:
        for s, lost in enumerate(_losses(labels, columns).T):
            costs[:, objectives.of_scenario[s]] += network.lost_sale_costs[s] * lost
    outputs, parents = links[-1]
    if len(costs) and (columns.lost != ABSENT or outputs[0] < outputs[-1]):
        rows = undominated(costs, len(costs), objectives.count, objectives.count, budget)
        return Front(costs[rows], [*links[:-1], _Links(outputs[rows], parents[rows])])
    return Front(costs, links)
