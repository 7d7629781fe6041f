"""A Dask cluster of the tests' own."""

import os
import subprocess
import sys

from tests.faults.postgres import free_port


class Cluster:
    """A real Dask scheduler and workers, on loopback."""

    def __init__(self, stack, path):
        self._stack, self._path, port = stack, path, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("dask_scheduler", "--port", str(port))

    def add_worker(self):
        return self._start("dask_worker", self.address, "--no-nanny", "--nthreads", "1")

    def _start(self, module, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.{module}", *words, *local],
            env=os.environ | {"PYTHONPATH": str(self._path), "DASK_TEMPORARY_DIRECTORY": "."},
            stderr=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process
