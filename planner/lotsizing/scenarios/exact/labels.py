"""Labels: the subplans of the multiobjective recursion, as rows of one matrix of floats.

A row has the subplan's cost in each objective, then whatever else its future depends on, and then
its bookkeeping. One label beats another if it is no higher in any of the first two parts.
"""

from typing import NamedTuple

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.scenarios.network import Network

ABSENT = -1


class Columns(NamedTuple):
    """Where a label keeps what. A field for each scenario gives the first of its columns."""

    objectives: int
    """The costs are the first this many columns."""
    scenarios: int
    lost: int
    """Each scenario's lost sales so far. They are paid for only at the end, because at one output
    a label that has lost more has more in stock, and may lose less from here on."""
    negated_lost: int
    """Where losses affect a safety stock, more stock can be vital, so only equal losses compare.
    `max_stock` needs no such column: the label that has lost less also has less in stock."""
    lot_unspent: int
    """For extreme plans: 1 while no stock has run out since the last lot."""
    compared: int
    """How many columns dominance compares."""
    negated_reach: int
    """In a window only: minus the highest output that the label can reach with one lot."""
    output: int
    parent: int
    """The row of the label that this one extends, among those of the period before."""
    width: int


def columns_for(network: Network, objectives: int, extreme: bool) -> Columns:
    """The columns that a problem needs."""
    scenarios = network.scenarios
    lost = ABSENT
    negated_lost = ABSENT
    lot_unspent = ABSENT
    compared = objectives
    if network.shortage_rule == LOST_SALES:
        lost = compared
        compared += scenarios
        if network.losses_affect_safety_stock:
            negated_lost = compared
            compared += scenarios
    elif extreme:
        lot_unspent = compared
        compared += 1
    return Columns(
        objectives=objectives,
        scenarios=scenarios,
        lost=lost,
        negated_lost=negated_lost,
        lot_unspent=lot_unspent,
        compared=compared,
        negated_reach=compared,
        output=compared + 1,
        parent=compared + 2,
        width=compared + 3,
    )


@kernel_step
def copy_label(source: Floats, row: int, target: Floats, target_row: int) -> None:
    """Copy one row. A loop is much quicker than a slice, both to compile and to run."""
    for column in range(source.shape[1]):
        target[target_row, column] = source[row, column]
