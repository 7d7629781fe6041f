"""Real `planner` processes that start in milliseconds, and meet a fault at a chosen step."""

import multiprocessing
import os
import pkgutil
import re
import signal
from multiprocessing import forkserver
from pathlib import Path

import psutil
import pytest

from tests.processes import wait_for


class _Entry:
    """Unpickles as `child.run`, without loading that module here."""

    def __reduce__(self):
        return pkgutil.resolve_name, ("tests.faults.child:run",)


class Child:
    """A real `planner` process."""

    def __init__(self, process, log):
        self._process, self._log, self.pid = process, log, process.pid

    @property
    def output(self):
        return self._log.read_text() if self._log.exists() else ""

    @property
    def is_alive(self):
        return self._process.is_alive()

    def signal(self, number):
        os.kill(self.pid, number)

    def paused(self):
        wait_for(lambda: not self.is_alive or psutil.Process(self.pid).status() == "stopped")
        assert self.is_alive, self.output
        return self

    def resume(self):
        self.signal(signal.SIGCONT)
        return self

    def wait(self, forbidden="Traceback"):
        """The exit code, which is minus the signal if one killed it."""
        self._process.join(300)
        assert not re.search(forbidden, self.output), self.output
        return self._process.exitcode


class Launcher:
    """Starts processes with their logs in `folder`. Leaving it kills those that are left."""

    def __init__(self, folder, *preloaded):
        self._folder, self._processes, self._started = folder, [], 0
        self._forks = multiprocessing.get_context("forkserver")
        self._forks.set_forkserver_preload(["pytest", "tests.faults.child", *preloaded])
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
            forkserver.ensure_running()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self._processes:
            process.kill()
            process.join()

    def start(self, url, *arguments, kill_at=None, pause_at=(), constants=None, **settings):
        """Start `planner` on a database. Keywords are settings; see `child.run` for the steps."""
        settings = {"database_url": url, "timezone": "UTC", "workers": 1, "window": 4} | settings
        variables = {f"PLANNER_{key.upper()}": str(value or "") for key, value in settings.items()}
        fault = (kill_at, signal.SIGKILL) if kill_at else (pause_at, signal.SIGSTOP)
        log = self._folder / f"process-{self._started}.log"
        words = [str(word) for word in arguments]
        given = (words, log, variables | {"no_proxy": "*"}, constants or {}, *fault)
        process = self._forks.Process(target=_Entry(), args=given)
        process.start()
        self._started += 1
        self._processes = [*(each for each in self._processes if each.is_alive()), process]
        return Child(process, log)
