"""A worker process: it reads batches from standard input, and answers on standard output.

It is a fresh interpreter, not a fork, so it holds none of the cycle's connections or locks.
"""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

_SET_PARENT_DEATH_SIGNAL = 1
_NICENESS = 10
"""Workers give way to the pages, and to the cycle's own process, which feeds them."""


def main(parent: int, memory_mb: int, wanted_version: str) -> None:
    _confine(parent, memory_mb)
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


def _confine(parent: int, memory_mb: int) -> None:
    """Die with the parent, stay within the memory, and be the first to go when memory runs out.

    Other systems than Linux offer none of this. There a worker ends when its pipe closes.
    """
    if sys.platform != "linux":
        return
    import ctypes
    import resource

    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() != parent:  # It died before that call.
        os._exit(0)
    with suppress(ValueError, OSError):  # A stricter limit is in force already.
        resource.setrlimit(resource.RLIMIT_DATA, (memory_mb << 20, memory_mb << 20))
    with suppress(OSError):
        os.nice(_NICENESS)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
