"""A label: one way to reach a stock level, with what it has cost and spent so far."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_step

_LABEL_FIELDS = [
    ("stock", "i8"),  # What the next stage starts with. With backlog it may be negative.
    ("cost", "f8"),
    ("expenditure", "f8"),  # Of the block in which the next lot spends.
    ("carried", "f8"),  # Already spent of the block after that one, through a lead time.
    ("peak", "f8"),  # The largest expenditure of a finished block.
    ("made", "f8"),  # The open lots so far.
    ("earliness", "f8"),  # `made`, summed over the stages. Of equal labels, the lower is later.
    ("excess", "f8"),  # The Lagrangian bound less the pass's threshold. Lower is more promising.
    ("slot", "i4"),  # The level, counted from the stage's lowest.
    ("parent", "i4"),  # The place of the label in the stage before.
    ("can_hand_on", "?"),  # The last lot could pass units on to the next stage's, at no loss.
]
LABEL = np.dtype((np.record, np.dtype(_LABEL_FIELDS, align=True)))
Label = Any
Labels = NDArray[Any]


@inline_step
def copy_label(source: Label, target: Label) -> None:
    """Copy every field. Assigning the whole record is slower, as Numba moves it byte by byte."""
    target.stock = source.stock
    target.cost = source.cost
    target.expenditure = source.expenditure
    target.carried = source.carried
    target.peak = source.peak
    target.made = source.made
    target.earliness = source.earliness
    target.excess = source.excess
    target.slot = source.slot
    target.parent = source.parent
    target.can_hand_on = source.can_hand_on
