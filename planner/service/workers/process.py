"""A worker process: it reads batches from standard input, and answers on standard output.

It is a fresh interpreter, not a fork, so it holds none of the cycle's connections or locks.
"""

import gc
import os
import pickle
import sys
from contextlib import suppress
from importlib.metadata import version

from planner.service.workers.confinement import confine


def main(parent: int, memory_mb: int, wanted_version: str) -> None:
    confine(parent, memory_mb)
    if version("lot-planner") != wanted_version:
        sys.exit(f"A worker has lot-planner {version('lot-planner')}, not {wanted_version}.")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get into the answers.

    gc.disable()  # Imports make many objects and no garbage.
    from planner.service.workers import signs
    from planner.service.workers.batches import RARE_COLLECTION
    from planner.service.workers.time_slice import plan_slice

    gc.freeze()
    gc.set_threshold(RARE_COLLECTION)
    gc.enable()

    def say(message: bytes) -> None:
        answers.write(message)
        answers.flush()

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # The cycle has gone.
        while True:
            results = plan_slice(pickle.load(sys.stdin.buffer), say)
            answer = pickle.dumps(results, pickle.HIGHEST_PROTOCOL)
            say(signs.RESULTS + len(answer).to_bytes(signs.LENGTH_BYTES) + answer)
    os._exit(0)  # There is nothing to save, and unloading the solvers is slow.


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
