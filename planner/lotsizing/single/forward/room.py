"""How much a kernel may do. A kernel has no clock, so it gets room, and more while time lasts."""

from collections.abc import Iterator

from planner.lotsizing.core.deadline import Deadline

MAX_ROWS = 6_000_000
"""The most pieces held at once, which take 288 MB."""
_GROWTH = 4
_ROWS_A_SECOND = 30_000_000
"""About how many pieces a kernel writes in a second."""
_USUAL_ROWS_A_PERIOD = 64
_SURE_ROWS_A_SECOND = 50_000
"""So few rows that even a recursion that reuses them many times over ends within the second."""


def rows_within(periods: int, seconds: float) -> int:
    """The pieces that can be written in `seconds`, on top of what a rough answer takes."""
    return 1_000_000 + 100 * periods + int(_ROWS_A_SECOND * min(seconds, 10**9))


def growing(size: int, largest: int, deadline: Deadline) -> Iterator[int]:
    """`size`, then larger ones up to `largest`, while work in proportion still ends in time.

    >>> list(growing(1, 20, Deadline()))
    [1, 4, 16, 20]
    """
    while True:
        seconds_before = deadline.seconds_left
        yield min(size, largest)
        seconds_left = deadline.seconds_left
        if size >= largest or seconds_left <= _GROWTH * (seconds_before - seconds_left):
            return
        size *= _GROWTH


def pool_sizes(periods: int, deadline: Deadline) -> Iterator[int]:
    """Rows for an exact recursion: first what most problems need, if that is surely in time."""
    in_time = _SURE_ROWS_A_SECOND * deadline.seconds_left
    usual = min(4096 + int(min(_USUAL_ROWS_A_PERIOD * periods, in_time)), MAX_ROWS // _GROWTH)
    yield usual
    yield from growing(_GROWTH * usual, MAX_ROWS, deadline)
