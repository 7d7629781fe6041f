"""A worker process: it reads jobs from standard input, and answers on standard output.

It is a fresh interpreter, not a fork, so it holds none of the cycle's connections or locks.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

from planner.service.workers.confinement import confine

if TYPE_CHECKING:
    from planner.service.workers.batches import Batch
    from planner.service.workers.self_service import SelfService
    from planner.service.workers.signs import Say
    from planner.store.results.batch import BatchResults


def main(parent: int, memory_mb: int, wanted_version: str) -> None:
    confine(parent, memory_mb)
    if version("lot-planner") != wanted_version:
        sys.exit(f"A worker has lot-planner {version('lot-planner')}, not {wanted_version}.")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get into the answers.

    with _importing():
        from planner.service.workers import signs
        from planner.service.workers.batches import RARE_COLLECTION, Batch
    gc.set_threshold(RARE_COLLECTION)

    def say(sign: bytes, number: float, rest: bytes = b"") -> None:
        answers.write(signs.FORMAT.pack(sign, number) + rest)
        answers.flush()

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # The cycle has gone.
        while True:
            job = pickle.load(sys.stdin.buffer)
            done = _plan(job, say) if isinstance(job, Batch) else _self_service().do(job, say)
            answer = pickle.dumps(done, pickle.HIGHEST_PROTOCOL)
            say(signs.ANSWER, len(answer), answer)
    os._exit(0)  # There is nothing to save, and unloading the solvers is slow.


def _plan(batch: "Batch", say: "Say") -> "BatchResults":
    """Only a worker that has something to plan loads the solvers."""
    if "planner.service.workers.time_slice" not in sys.modules:
        with _importing():
            import_module("planner.service.workers.time_slice")
    from planner.service.workers.time_slice import plan_slice

    return plan_slice(batch, say)


@cache
def _self_service() -> "SelfService":
    """Only a worker that is given an assignment loads the database's libraries."""
    with _importing():
        from planner.service.workers.self_service import SelfService
    return SelfService(_plan)


@contextmanager
def _importing() -> Iterator[None]:
    """Imports make many objects and no garbage."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
