"""The one clock of the solvers.

It stands still while Numba compiles or loads a kernel, so that a machine's first solve has as much
time as any later one, and gives the same plan.
"""

from math import inf
from time import perf_counter
from typing import Any, Self

from numba.core import event


class _CompileTimer(event.Listener):  # type: ignore[misc]
    """Adds up the time under Numba's compiler lock, which a kernel takes again for its callees."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._since = 0.0

    def on_start(self, started: Any) -> None:
        if self._depth == 0:
            self._since = perf_counter()
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += perf_counter() - self._since


_COMPILING = _CompileTimer()
event.register("numba:compiler_lock", _COMPILING)


def clock() -> float:
    """Seconds from an arbitrary start, less those spent compiling."""
    return perf_counter() - _COMPILING.seconds


class Deadline:
    """The moment by which a piece of work must end.

    A solver makes one from `time_limit`, and hands it, or a share of it, to each of its steps.

    >>> whole = Deadline(60)
    >>> first_step = whole.share(0.25)
    >>> round(first_step.seconds_left), round(whole.seconds_left), whole.passed
    (15, 60, False)
    >>> Deadline(0).passed, Deadline(0).seconds_left
    (True, 0.0)
    """

    __slots__ = ("_end",)

    def __init__(self, seconds: float = inf) -> None:
        """A deadline `seconds` from now. By default it never comes."""
        self._end = clock() + seconds

    @property
    def seconds_left(self) -> float:
        """The time that remains, never below 0."""
        return max(self._end - clock(), 0.0)

    @property
    def passed(self) -> bool:
        """Whether the time is up."""
        return clock() >= self._end

    def share(self, fraction: float) -> Self:
        """An earlier deadline, for a step that may use a `fraction` above 0 of the time left."""
        return type(self)(fraction * self.seconds_left)

    def within(self, seconds: float) -> Self:
        """This deadline, or `seconds` from now if that is sooner."""
        return type(self)(min(seconds, self.seconds_left))
