"""What was forecast for an item and what it then sold: all that its errors are measured from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The command line imports this module, and must start quickly.
    from planner.lotsizing.core.instance import Floats

LEADS = 13
"""Errors are measured at the leads 0 to 12. Later periods are treated like the last of them."""
HISTORY_PERIODS = {"day": 112, "week": 78, "month": 48}
"""How many past periods count."""
SEASON = {"day": 7, "week": 52, "month": 12}
"""The distance between like periods."""


@dataclass(frozen=True, slots=True, eq=False)
class History:
    """The periods before the current one, the oldest first, in the item's units.

    Both arrays are contiguous `float64`, with a row for each of at most `HISTORY_PERIODS`.

    Attributes:
        sold: Each period's demand. It is NaN unless actuals cover the whole period.
        issued: `LEADS` columns. `issued[i, k]` is the whole forecast for period i + k as it stood
            in period i, or NaN if there was none.
    """

    sold: "Floats"
    issued: "Floats"
