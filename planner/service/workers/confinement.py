"""What any worker process is given, and the limits that it puts on itself."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

_SET_PARENT_DEATH_SIGNAL = 1
_NICENESS = 10
"""Workers give way to the pages, and to the cycle's own process, which feeds them."""


def confine(parent: int, memory_mb: int) -> None:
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


def environment() -> dict[str, str]:
    """Ours, without the planner's settings, and with one thread for each library.

    PostgreSQL's own variables stay, since they may complete the database's address.
    """
    kept = {key: text for key, text in os.environ.items() if not key.startswith("PLANNER_")}
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return kept | threads | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
