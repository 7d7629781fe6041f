"""A background process: it reads tasks from standard input, and answers on standard output.

It is a fresh interpreter, not a fork, so it holds none of the service's connections or locks.
"""

import os
import pickle
import sys
import traceback
from contextlib import suppress

from planner.errors import PlannerError
from planner.service.background.inside import surroundings
from planner.service.background.messages import Kind
from planner.service.workers.confinement import confine


def main(parent: int, memory_mb: int) -> None:
    confine(parent, memory_mb)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get into the answers.

    def say(kind: Kind, value: object) -> None:
        answers.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
        answers.flush()

    surroundings.say = say
    _watch_compiler()
    with suppress(EOFError, BrokenPipeError):  # The service has gone.
        while True:
            task, arguments = pickle.load(sys.stdin.buffer)
            say(Kind.WORKING, None)
            try:
                say(Kind.RETURNED, task(*arguments))
            except Exception as error:
                say(Kind.RAISED, _for_users(error))
    os._exit(0)  # There is nothing to save, and unloading the solvers is slow.


def _for_users(error: Exception) -> PlannerError:
    if isinstance(error, PlannerError):
        return error
    if isinstance(error, MemoryError):
        return PlannerError("The work ran out of memory. Raise worker_memory_mb.")
    traceback.print_exception(error)
    return PlannerError("The work failed. The service's log has the reason.")


def _watch_compiler() -> None:
    """Stop the task's clock for as long as numba compiles, which only a cold cache makes it do."""
    from numba.core import event

    class Compilations(event.Listener):  # type: ignore[misc]
        depth = 0

        def on_start(self, started: object) -> None:
            surroundings.compilations += 1
            self.depth += 1
            if self.depth == 1:
                surroundings.say(Kind.COMPILING, None)

        def on_end(self, ended: object) -> None:
            self.depth -= 1
            if not self.depth:
                surroundings.say(Kind.WORKING, None)

    event.register("numba:compile", Compilations())


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
