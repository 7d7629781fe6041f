"""Makes a worker process misbehave over items with certain names. Python loads it at its start."""

import ctypes
import json
import os
import resource
import signal
import sys
import time
from contextlib import contextmanager
from pathlib import Path


def _first_time(name):
    """Note who we are, in the test's folder, unless an earlier worker has."""
    note = Path(f"{name}.json")
    if note.exists():
        return False
    files = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    facts = {"pid": os.getpid(), "parent": os.getppid(), "files": files}
    facts |= {"variables": list(os.environ), "modules": list(sys.modules)}
    Path(f"{name}.part").write_text(json.dumps(facts))
    Path(f"{name}.part").rename(note)
    return True


def _hang():
    ctypes.PyDLL(None).sleep(300)  # It keeps the interpreter lock, as stuck native code may.


def _dying_after(transaction):
    @contextmanager
    def dying(*arguments):
        with transaction(*arguments) as connection:
            yield connection
        signal.raise_signal(signal.SIGKILL)

    return dying


def _misbehave(name):
    if name == "crashes":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.raise_signal(signal.SIGSEGV)
    elif name == "hangs" or (name == "hangs once" and _first_time(name)):
        _hang()
    elif name == "is hungry":
        bytes(3 << 30)  # Past the default limit. The pages are never touched.
    elif name == "is killed once" and _first_time(name):
        signal.raise_signal(signal.SIGKILL)
    elif name == "is killed after storing" and _first_time(name):
        from planner.store.inputs.shared_snapshot import SharedSnapshot

        SharedSnapshot.writing = _dying_after(SharedSnapshot.writing)
    elif name == "is noisy":
        os.write(1, b"Running HiGHS\n")
    elif name == "compiles" and _first_time(name):
        from numba.core import event

        with event.trigger_event("numba:compile", data={"dispatcher": _Dispatcher}):
            time.sleep(2.5)


class _Dispatcher:
    py_func = _hang


if "planner.service.workers.process" in sys.orig_argv:
    from planner.rolling import replan

    _real = replan._replan

    def _faulty(data, rules):
        _misbehave(data.name)
        return _real(data, rules)

    replan._replan = _faulty
