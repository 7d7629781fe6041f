"""One line's plan with fixed setups, as a flow of load between periods.

A lot and the periods up to the item's next lot form a segment, which has two variables:

- `level`: the item's net demand that is made or lost up to and including this lot. Raising it
  moves load from the next lot's period to this one, and costs holding. Lowering it below the
  segment's demand is a backlog.
- `lost`: the demand that is lost at the segment's end. Raising it takes load off the line.

A lot's size is its level, less the level before it, less `lost`. Each variable has a convex cost
and moves load between two places, so the best quantities are a minimum-cost flow on a node for each
period and one more, `outside`. That node also closes each item's ring of lots: its record is the
segment before the first lot. The network does not keep a lot from falling below 0. Such a lot is
not needed, and `moves` drops its setup.

The invariant is that every variable is at its best under the periods' prices. `value` is then the
Lagrangian function at those prices: a lower bound on the cost of these setups, and equal to it once
`balance` has made each period's load match the capacity that it buys.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.plant.net_demand import NetPeriods

ITEM = np.dtype(
    [
        ("setup_use", np.float64),
        ("unit_use", np.float64),
        ("rule", np.int64),
        ("changed", np.bool_),  # Since the best plan was saved.
    ],
    align=True,
)

SEGMENT = np.dtype(
    [
        ("item", np.int32),
        ("period", np.int32),
        ("previous", np.int32),
        ("next", np.int32),
        ("is_open", np.bool_),
        ("level", np.float64),
        ("lost", np.float64),
        ("cost", np.float64),
        # What a unit of load costs along each of the four arcs, and how many fit at that cost.
        ("raise_cost", np.float64),
        ("lower_cost", np.float64),
        ("lose_cost", np.float64),
        ("serve_cost", np.float64),
        ("raise_room", np.float64),
        ("lower_room", np.float64),
        ("lose_room", np.float64),
        ("serve_room", np.float64),
    ],
    align=True,
)
RAISE, LOWER, LOSE, SERVE, BUY = range(5)
"""The arcs: a segment's four, and a period's own, which buys or gives back capacity."""

PERIOD = np.dtype(
    [
        ("capacity", np.float64),
        ("allowed", np.float64),  # With all the overtime.
        ("overtime_cost", np.float64),
        ("overload_cost", np.float64),  # The penalty for a unit past `allowed`.
        ("least_overload_cost", np.float64),
        ("price", np.float64),
        ("guide_price", np.float64),  # That of the relaxation, which the search leaves alone.
        ("load", np.float64),
        ("bought", np.float64),
        ("lots", np.int64),  # The length of this period's row of `members`.
        # The state before the move that is being tried.
        ("old_price", np.float64),
        ("old_load", np.float64),
        ("old_bought", np.float64),
        # The search for a shortest path.
        ("distance", np.float64),
        ("is_settled", np.bool_),
        ("parent", np.int32),
        ("arc", np.int32),
        ("arc_item", np.int32),
        ("arc_period", np.int32),
    ],
    align=True,
)

STATE = np.dtype(
    [
        ("value", np.float64),
        ("old_value", np.float64),
        ("best_value", np.float64),
        ("load_noise", np.float64),  # A load this small is rounding error.
        ("journal_length", np.int64),
        ("work", np.int64),
    ],
    align=True,
)

Records = NDArray[Any]
Segment = Any


class Network(NamedTuple):
    """The arrays of one line. Those by period have one more entry, for `outside`."""

    items: Records
    net: NetPeriods
    """By item and period."""
    segments: Records
    """By item and the period of the lot."""
    periods: Records
    members: NDArray[np.int32]
    """For each period, the items that have a lot in it."""
    journal: Records
    """The segments as they were before the move that is being tried, to undo it."""
    state: Records
    """One record."""
