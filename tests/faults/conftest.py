import json
import multiprocessing
import os
import pkgutil
import signal
import sys
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import psutil
import pytest

from tests.faults.postgres import PrivatePostgres
from tests.plant import Plant
from tests.processes import wait_for

HERE = Path(__file__).parent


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

    def wait(self):
        """The exit code, which is minus the signal if one killed it."""
        self._process.join(300)
        assert "Traceback" not in self.output, self.output
        return self._process.exitcode


@pytest.fixture(scope="session")
def _forks():
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", "tests.faults.child"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(HERE.parents[1]))
        forkserver.ensure_running()
    return context


@pytest.fixture
def start(_forks, tmp_path):
    """Starts `planner` on a database. Keywords are settings; see `child.run` for the steps."""
    processes = []

    def start(url, *arguments, kill_at=None, pause_at=(), constants=None, **settings):
        settings = {"database_url": url, "timezone": "UTC", "workers": 1, "window": 4} | settings
        variables = {f"PLANNER_{key.upper()}": str(value or "") for key, value in settings.items()}
        fault = (kill_at, signal.SIGKILL) if kill_at else (pause_at, signal.SIGSTOP)
        log = tmp_path / f"process-{len(processes)}.log"
        words = [str(word) for word in arguments]
        given = (words, log, variables | {"no_proxy": "*"}, constants or {}, *fault)
        processes.append(_forks.Process(target=_Entry(), args=given))
        processes[-1].start()
        return Child(processes[-1], log)

    yield start
    for process in processes:
        process.kill()
        process.join()


@pytest.fixture
def twin(tmp_path):
    """A second plant, which nothing disturbs."""
    plant = Plant(f"sqlite:///{tmp_path}/twin.db")
    with plant.database:
        yield plant


@pytest.fixture
def faulty_workers(monkeypatch):
    """Workers started from now on misbehave over the items that `in_workers` names."""
    monkeypatch.setattr(sys, "path", [str(HERE / "in_workers"), *sys.path])
    return HERE / "in_workers"


@pytest.fixture(scope="session")
def _private_postgres():
    with PrivatePostgres() as server:
        yield server


@pytest.fixture
def server(_private_postgres):
    """A PostgreSQL server that the test may stop. Its `plant` is empty."""
    _private_postgres.reset()
    _private_postgres.plant = Plant(_private_postgres.url)
    with _private_postgres.plant.database:
        yield _private_postgres


@pytest.fixture
def webhook():
    """A receiver. It first gives the statuses in `answers`. What it accepts is in `posts`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = receiver.answers.pop(0) if receiver.answers else 204
            if status == 204:
                receiver.posts.append(body)
                receiver.login = self.headers["Authorization"]
            with suppress(OSError):
                self.send_response(status)
                self.end_headers()

        def log_message(self, *arguments):
            """Quiet."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as receiver:
        receiver.posts, receiver.answers = [], []
        receiver.url = f"http://127.0.0.1:{receiver.server_port}/hook"
        Thread(target=receiver.serve_forever, args=(0.02,), daemon=True).start()
        yield receiver
        receiver.shutdown()
