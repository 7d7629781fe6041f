"""Wagner–Whitin cover rows on each level's echelon, which make the linear relaxation tight.

Let N(t) be the open inflow that must have reached a level by period t, for its own needs and those
of all levels after it. Take periods k ≤ u. Either all of N(u) arrived before k, or some setup
arrives first in a period a from k to u, and then N(a − 1) arrived before k. So

    arrived before k  +  Σ over a from k to u of (N(u) − N(a − 1))·setup(a)  +  shortage  ≥  N(u)

Only short runs from k to u get a row, as long ones seldom bind.
"""

from dataclasses import dataclass
from itertools import accumulate

from planner.lotsizing.chain.netting import known_changes, open_periods
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.core.instance import BACKLOG, LOST_SALES, SAFETY_STOCK, Instance
from planner.lotsizing.core.mip.formulation import Lots, Stocks
from planner.lotsizing.core.mip.program import Mip, Terms

_LONGEST_RUN = 6
_MOST_ROWS = 20_000


@dataclass(frozen=True, slots=True)
class _Needs:
    """By period: a quantity to date, and the period of the last level that sets it."""

    to_date: list[int]
    cause: list[int]


@dataclass(frozen=True, slots=True)
class _Shortage:
    """The variables that can excuse a need. Each list is empty unless its rule applies."""

    lost_to_date: list[int]
    backlog: list[int]

    def terms(self, needs: _Needs, first: int, last: int) -> Terms:
        if self.lost_to_date:
            return [(self.lost_to_date[needs.cause[last]], 1)]
        if self.backlog:
            periods = sorted(set(needs.cause[max(first - 1, 0) : last + 1]))
            return [(self.backlog[t], 1) for t in periods]
        return []


def add_covers(mip: Mip, chain: Chain, lots: list[Lots], stocks: Stocks) -> None:
    """Add the rows of every level, from the last one up."""
    periods = chain.periods
    last = chain.levels[-1]
    longest_run = min(_LONGEST_RUN, max(_MOST_ROWS // (periods * len(lots)), 1))
    changes = known_changes(chain)
    shortage = _Shortage(
        _running_sums(mip, stocks.shortage) if last.shortage_rule == LOST_SALES else [],
        stocks.shortage if last.shortage_rule == BACKLOG else [],
    )
    asked = _Needs(last.quantities[SAFETY_STOCK].tolist(), list(range(periods)))
    for index in reversed(range(len(lots))):
        level = chain.levels[index]
        needs = _netted(asked, changes[index])
        _add_level_rows(mip, level, lots[index], needs, shortage, longest_run)
        arrivals = [min(t + level.lead_time, periods - 1) for t in range(periods)]
        asked = _Needs([needs.to_date[t] for t in arrivals], [needs.cause[t] for t in arrivals])


def _netted(asked: _Needs, changes: list[int]) -> _Needs:
    """N: the running maximum of what is asked of a level, less its known supply."""
    needs = _Needs([], [])
    highest = 0
    cause = asked.cause[0]
    for t, known in enumerate(accumulate(changes)):
        if asked.to_date[t] - known > highest:
            highest = asked.to_date[t] - known
            cause = asked.cause[t]
        needs.to_date.append(highest)
        needs.cause.append(cause)
    return needs


def _add_level_rows(
    mip: Mip, level: Instance, lots: Lots, needs: _Needs, shortage: _Shortage, longest_run: int
) -> None:
    releases = open_periods(level)
    arrived = _running_sums(mip, [lots.quantity[t] for t in releases])
    needed_before = [0, *needs.to_date]
    for index, release in enumerate(releases):
        first = release + level.lead_time
        for last in range(first, min(first + longest_run, level.periods)):
            needed = needs.to_date[last]
            if needed == needed_before[last]:
                continue
            row: Terms = [(arrived[index - 1], 1)] if index else []
            for later in releases[index : index + longest_run]:
                arrival = later + level.lead_time
                if arrival <= last:
                    row.append((lots.setup[later], needed - needed_before[arrival]))
            mip.row(row + shortage.terms(needs, first, last), lower=needed)


def _running_sums(mip: Mip, variables: list[int]) -> list[int]:
    """New variables for the sums so far, which keep the rows short."""
    sums: list[int] = []
    for variable in variables:
        earlier: Terms = [(sums[-1], 1)] if sums else []
        sums.append(mip.variable())
        mip.row([*earlier, (variable, 1), (sums[-1], -1)], 0, 0)
    return sums
