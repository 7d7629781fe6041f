"""Where a planner's questions are solved: what if, and why this order."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from planner.service.background.pool import Pool
from planner.service.background.worker import TimedOut
from planner.service.settings import Settings

PROCESSES = 2
"""So that one slow question does not hold up the quick ones."""
WAITING = 4
"""Each request waits in a thread of the web server, which has 40 for all pages."""
Answer = TypeVar("Answer")


class Runner(Protocol):
    def check_room(self) -> None:
        """Raise `Busy` if a task would be refused now."""

    def run(self, task: Callable[..., Answer], *arguments: object) -> Answer:
        """Wait for the task's answer. Call it with no transaction open."""


class InThisProcess:
    """A `Runner` for a command, which holds up nobody else."""

    def check_room(self) -> None:
        """There is always room."""

    def run(self, task: Callable[..., Answer], *arguments: object) -> Answer:
        return task(*arguments)


class InBackground:
    """The `Runner` of the pages and the API."""

    def __init__(self, settings: Settings) -> None:
        self._pool = Pool(settings.worker_memory_mb, processes=PROCESSES, waiting=WAITING)
        self._seconds = settings.what_if_seconds

    def check_room(self) -> None:
        self._pool.check_room()

    def run(self, task: Callable[..., Answer], *arguments: object) -> Answer:
        try:
            return self._pool.submit(task, *arguments, seconds=self._seconds).result()
        except TimedOut as error:
            raise TimedOut(f"{error} Lower the time_limit, or raise what_if_seconds.") from None

    def warm_up(self) -> None:
        """Start a process while the person is still typing."""
        self._pool.warm_up(_load_solver, seconds=self._seconds)

    def close(self) -> None:
        self._pool.close()


def _load_solver() -> None:
    import planner.service.what_if.planning  # noqa: F401
    from planner.lotsizing.registry import solve

    solve({"demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2, "capacity": 4})
