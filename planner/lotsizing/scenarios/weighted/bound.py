"""A proven lower bound on a weighted sum, with the costs to go behind it."""

from dataclasses import dataclass

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.piecewise.segments import Piecewise
from planner.lotsizing.scenarios.network import Records


@dataclass(frozen=True, slots=True)
class Table:
    """Costs to go, from the moment that a period's lot has arrived.

    They are a function of the output or, with a `scenario`, of the output plus that scenario's
    lost sales, in units. `spans` has each period's rows of `segments`.
    """

    segments: Piecewise
    spans: Records
    scenario: int | None = None


@dataclass(frozen=True, slots=True)
class Bound:
    """No plan's costs, weighted by `weights`, are below `value`. Its `tables` add up."""

    weights: Floats
    value: float
    tables: tuple[Table, ...] = ()


@dataclass(frozen=True, slots=True)
class Relaxed:
    """A bound, and the path that attains it in the relaxation."""

    bound: Bound
    path: Ints
