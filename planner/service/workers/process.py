"""A worker process: it reads jobs from standard input, and answers on standard output.

It is a fresh interpreter, not a fork, so it holds none of the cycle's connections or locks.
"""

import gc
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING

from planner.service.workers.confinement import confine

if TYPE_CHECKING:
    from planner.service.workers.self_service import SelfService


def main(parent: int, memory_mb: int, wanted_version: str) -> None:
    confine(parent, memory_mb)
    if version("lot-planner") != wanted_version:
        sys.exit(f"A worker has lot-planner {version('lot-planner')}, not {wanted_version}.")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get into the answers.

    gc.disable()  # Imports make many objects and no garbage.
    from planner.service.workers import signs
    from planner.service.workers.batches import RARE_COLLECTION, Batch
    from planner.service.workers.time_slice import plan_slice

    gc.freeze()
    gc.set_threshold(RARE_COLLECTION)
    gc.enable()

    def say(sign: bytes, number: float, rest: bytes = b"") -> None:
        answers.write(signs.FORMAT.pack(sign, number) + rest)
        answers.flush()

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # The cycle has gone.
        while True:
            job = pickle.load(sys.stdin.buffer)
            done = plan_slice(job, say) if isinstance(job, Batch) else _self_service().do(job, say)
            answer = pickle.dumps(done, pickle.HIGHEST_PROTOCOL)
            say(signs.ANSWER, len(answer), answer)
    os._exit(0)  # There is nothing to save, and unloading the solvers is slow.


@cache
def _self_service() -> "SelfService":
    """Only a worker that is given an assignment loads the database's libraries."""
    from planner.service.workers.self_service import SelfService

    service = SelfService()
    gc.freeze()
    return service


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
