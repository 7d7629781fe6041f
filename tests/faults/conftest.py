import json
import sys
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest

from tests.faults.launching import Launcher
from tests.faults.postgres import PrivatePostgres
from tests.plant import Plant

HERE = Path(__file__).parent


@pytest.fixture
def start(tmp_path):
    with Launcher(tmp_path) as launcher:
        yield launcher.start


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
