"""Slowing down those who guess secrets.

Each wrong guess books some time, and every answer waits until what was booked before it has passed.
A right secret waits too: if it did not, a guesser could send many at once and take the quick
answer. Nobody is locked out for longer than the queue lasts, which is seconds.

There is a queue for each address, and a quicker one that all share. The shared one holds back a
guesser with many addresses, or one who makes them up in a proxy's header.
"""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

FREE_GUESSES = 3
"""A person who mistypes notices nothing."""
SECONDS_FOR_ADDRESS = 1.0
SECONDS_FOR_ALL = 0.2
LONGEST_WAIT = 5.0
"""A request that would wait longer is refused unread, so that the queue cannot grow."""
FORGET_SECONDS = 600.0


@dataclass(slots=True)
class _Queue:
    seconds_a_guess: float
    wrong_guesses: int = 0
    busy_until: float = float("-inf")

    def book(self, now: float) -> None:
        if now > self.busy_until + FORGET_SECONDS:
            self.wrong_guesses = 0
        self.wrong_guesses += 1
        cost = self.seconds_a_guess if self.wrong_guesses > FREE_GUESSES else 0.0
        self.busy_until = max(self.busy_until, now) + cost


class GuessThrottle:
    """The queues of one process. Only its event loop uses them, so they need no lock."""

    def __init__(self, clock: Callable[[], float] = monotonic) -> None:
        self._clock = clock
        self._shared = _Queue(SECONDS_FOR_ALL)
        self._by_address: dict[str, _Queue] = {}

    def seconds_to_wait(self, address: str) -> float:
        own = self._by_address.get(address, self._shared)
        return max(0.0, max(own.busy_until, self._shared.busy_until) - self._clock())

    def note_wrong_guess(self, address: str) -> None:
        now = self._clock()
        # The shared queue lets few guesses through, so this keeps a few thousand entries at most.
        self._by_address = {
            known: queue
            for known, queue in self._by_address.items()
            if now <= queue.busy_until + FORGET_SECONDS
        }
        self._by_address.setdefault(address, _Queue(SECONDS_FOR_ADDRESS)).book(now)
        self._shared.book(now)
