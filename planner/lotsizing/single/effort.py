"""How much a kernel may do. A kernel has no clock, so it gets room, and more while time lasts."""

from collections.abc import Iterator
from time import perf_counter

MOST_ROWS = 6_000_000
"""The most pieces held at once, which take 288 MB."""
_GROWTH = 4
_ROWS_A_SECOND = 30_000_000
"""About how many pieces a kernel writes in a second."""


def rows_within(periods: int, seconds: float) -> int:
    """The pieces that can be written in `seconds`, on top of what a rough answer takes."""
    return 1_000_000 + 100 * periods + int(_ROWS_A_SECOND * min(seconds, 10**9))


def growing(size: int, most: int, seconds: float) -> Iterator[int]:
    """`size`, then larger ones up to `most`, while work in proportion still fits in `seconds`."""
    started = perf_counter()
    deadline = started + seconds
    while True:
        yield min(size, most)
        now = perf_counter()
        if size >= most or now + _GROWTH * (now - started) > deadline:
            return
        size, started = _GROWTH * size, now


def pool_sizes(periods: int, seconds: float) -> Iterator[int]:
    """Rows for an exact recursion: first what most problems need, if that is surely in time.

    The first try is not timed, because it may have to compile its kernel.
    """
    usual = min(4096 + min(64 * periods, int(50_000 * seconds)), MOST_ROWS // _GROWTH)
    yield usual
    yield from growing(_GROWTH * usual, MOST_ROWS, seconds)
