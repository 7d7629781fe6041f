"""One background process, and the clock that ends it."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Timer
from time import monotonic
from typing import IO, Any, cast

from planner.errors import PlannerError
from planner.service.background.messages import Kind
from planner.service.workers.confinement import environment

SETUP_SECONDS = 900.0
"""What a task may take, beside its own time, to start the process and to compile kernels."""


class TimedOut(PlannerError):
    """The task took longer than its limit, and its process was ended."""


class Worker:
    """The process lives no longer than the thread that made this."""

    def __init__(self, memory_mb: int) -> None:
        module = "planner.service.background.process"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(os.getpid()), str(memory_mb)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment(),
            process_group=0,  # Ctrl-C is for the service, which then ends its workers.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # For Windows.
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    def run(self, request: bytes, seconds: float, on_progress: Callable[[object], None]) -> Any:
        """What a pickled (task, arguments) returns. Any other end is a `PlannerError`."""
        clock = _Clock(seconds, self.kill)
        try:
            self._requests.write(request)
            self._requests.flush()
            while True:
                kind, value = pickle.load(self._answers)
                if kind == Kind.RETURNED:
                    return value
                if kind == Kind.RAISED:
                    raise value
                if kind == Kind.PROGRESS:
                    on_progress(value)
                else:
                    clock.switch(is_working=kind == Kind.WORKING)
        except (OSError, EOFError, pickle.UnpicklingError):  # The process has died.
            self.end()
        finally:
            clock.stop()
            if clock.has_run_out:  # Perhaps just as the answer came.
                self.end()
        if clock.has_run_out:
            raise TimedOut(f"This took more than {clock.limit:g} s, and was stopped.")
        raise PlannerError("The worker process ended. Raise worker_memory_mb if memory ran out.")

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def kill(self) -> None:
        """End the process, and any that its task has started. Any thread may call this."""
        if self._process.returncode is None and sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def end(self) -> None:
        """Kill the process, wait for it, and close its pipes."""
        self.kill()
        self._process.wait()
        self._answers.close()
        with suppress(OSError):
            self._requests.close()


class _Clock:
    """Like a chess clock: time runs either for the task or for its setup, and each has a limit."""

    def __init__(self, seconds: float, on_run_out: Callable[[], None]) -> None:
        self.has_run_out = False
        self._on_run_out = on_run_out
        self._limits = {True: seconds, False: SETUP_SECONDS}
        self._left = dict(self._limits)
        self._start(is_working=False)

    @property
    def limit(self) -> float:
        """That of the side whose time is running."""
        return self._limits[self._is_working]

    def switch(self, *, is_working: bool) -> None:
        self.stop()
        if not self.has_run_out:
            self._start(is_working=is_working)

    def stop(self) -> None:
        self._timer.cancel()
        self._timer.join()
        self._left[self._is_working] -= monotonic() - self._since

    def _start(self, *, is_working: bool) -> None:
        self._is_working = is_working
        self._since = monotonic()
        self._timer = Timer(self._left[is_working], self._run_out)
        self._timer.daemon = True
        self._timer.start()

    def _run_out(self) -> None:
        self.has_run_out = True
        self._on_run_out()
