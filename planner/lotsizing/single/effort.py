"""How much a kernel may do. A kernel has no clock, so it gets room, and more while time lasts."""

from collections.abc import Iterator
from time import perf_counter

MOST_ROWS = 6_000_000
"""The most pieces held at once, which take 288 MB."""
_GROWTH = 4


def growing(first: int, most: int, seconds: float) -> Iterator[int]:
    """Sizes from `first` up to `most`, while work in proportion to the next fits in `seconds`.

    The first size is not timed, because it may have to compile its kernel.
    """
    size = first
    yield size
    deadline = perf_counter() + seconds
    while size < most:
        size, started = min(_GROWTH * size, most), perf_counter()
        yield size
        now = perf_counter()
        if now + _GROWTH * (now - started) > deadline:
            return


def pool_sizes(periods: int, seconds: float) -> Iterator[int]:
    """Rows for an exact recursion: first what most problems need, if that is surely in time."""
    usual = min(4096 + 64 * periods, 4096 + int(50_000 * seconds), MOST_ROWS)
    return growing(usual, MOST_ROWS, seconds)
