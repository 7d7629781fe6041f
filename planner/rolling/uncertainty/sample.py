"""The items from which a plant's error model is fitted."""

from collections.abc import Iterable
from heapq import nsmallest
from zlib import crc32

SAMPLE_SIZE = 300


def sample_of(names: Iterable[str], size: int = SAMPLE_SIZE) -> list[str]:
    """At most `size` of the names, sorted.

    They are picked by a checksum, so the sample is the same on every machine, and a new item
    displaces at most one other.

    >>> sample_of(["nut", "bolt"])
    ['bolt', 'nut']
    """
    return sorted(nsmallest(size, names, key=lambda name: (crc32(name.encode()), name)))
