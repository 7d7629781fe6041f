"""The demand that is assumed after the window, so that a plan does not aim at an empty store.

It is the window's mean, for some more periods. How many matters, because the end of those is again
an end. So each length is tried on a plain model, with setup and holding cost only, and the first
lot that it leads to is priced in futures that are drawn from the window's own demand.
"""

from dataclasses import dataclass
from functools import cache
from itertools import accumulate, groupby, pairwise
from math import ceil, sqrt
from statistics import NormalDist

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.rolling.window_end.first_lots import Futures, PlainTerms, best_length

_FUTURES = 64
_MOST_WINDOWS = 2
"""The continuation is at most this many windows long."""


@dataclass(frozen=True, slots=True, kw_only=True)
class WindowEnd:
    """A window as the plain model sees it, in steps, with the terms of its last period."""

    demand: list[int]
    supply: list[int]
    """What is already decided, by period of arrival. The first has the opening stock too."""
    safety_stock: int
    setup_cost: float
    holding_cost: float
    min_lot: int
    max_lot: int


def continuation(window: WindowEnd) -> list[int]:
    """The demand to assume after the window. It may be none."""
    usual = window.demand[1:]  # The current period may be partly over, or carry a backlog.
    mean = min(sum(usual) / max(len(usual), 1), window.max_lot)
    if not mean or not window.holding_cost or _runs_out(window.demand):
        return []
    economic = sqrt(2 * window.setup_cost / window.holding_cost / mean)
    periods = len(window.demand)
    cycle = ceil(min(max(economic, window.min_lot / mean, 1), _MOST_WINDOWS * periods))
    totals = [int(mean * n + 0.5) for n in range(min(2 * cycle, _MOST_WINDOWS * periods) + 1)]
    flat = [after - before for before, after in pairwise(totals)]
    given = list(accumulate(d - s for d, s in zip(window.demand, window.supply, strict=True)))
    futures = Futures(np.array(usual, np.float64), _draws(4 * periods), min(cycle, periods))
    terms = PlainTerms(
        setup=float(window.setup_cost),
        holding=float(window.holding_cost),
        min_lot=float(window.min_lot),
        max_lot=float(window.max_lot),
    )
    shortfalls = np.array(given, np.float64) + window.safety_stock
    length = best_length(shortfalls, np.array(flat, np.float64), futures, terms)
    return flat[:length] if any(flat[:length]) else []


def _runs_out(demand: list[int]) -> bool:
    """Whether the window ends in a gap two periods longer than any other: a likely phase-out."""
    if demand[-1]:
        return False
    *gaps, last = [len(list(run)) for is_sold, run in groupby(demand, bool) if not is_sold]
    return last >= max(gaps, default=0) + 2


@cache
def _draws(periods: int) -> Floats:
    """A row for each future: a normal deviate for its level, then a fraction for each period.

    Each column is evenly spaced, and shuffled in a way that is the same on every machine.
    """
    noise = np.random.PCG64(0).random_raw((periods + 1, _FUTURES)).T
    draws: Floats = np.ascontiguousarray((noise.argsort(axis=0) + 0.5) / _FUTURES)
    draws[:, 0] = [NormalDist().inv_cdf(fraction) for fraction in draws[:, 0]]
    return draws
