"""What a task may call while it runs in a background process. Elsewhere these do no harm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from planner.service.background.messages import Kind

Answer = TypeVar("Answer")


@dataclass(slots=True)
class _Surroundings:
    say: Callable[[Kind, object], None] = lambda kind, value: None
    compilations: int = 0


surroundings = _Surroundings()
"""Set up by `process`."""


def report_progress(progress: object) -> None:
    """Make this the `progress` of the task's job."""
    surroundings.say(Kind.PROGRESS, progress)


def with_kernels_compiled(work: Callable[[], Answer]) -> Answer:
    """Repeat the work until a try compiles nothing, as a cycle does.

    Compiling uses up the solvers' time limits, which may alter a plan.
    """
    while True:
        before = surroundings.compilations
        answer = work()
        if surroundings.compilations == before:
            return answer
