"""A PostgreSQL server of the tests' own, and a proxy that loses an answer."""

import os
import resource
import select
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

import psycopg

from tests.processes import wait_for
from tests.servers import empty_postgres, unavailable

WAL_SEGMENT = 1 << 20


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def program(name):
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}")) or [shutil.which(name)]
    return found[-1] or unavailable(f"PostgreSQL's {name} is not installed")


class PrivatePostgres:
    def __enter__(self):
        initdb = program("initdb")
        self._folder, self.port, self._process = tempfile.mkdtemp(prefix="pg-"), free_port(), None
        self._options = {"cwd": self._folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(self._folder, "postgres")
            self._options["user"] = "postgres"
        flags = ["--username=planner", "--auth=trust", "--no-sync", "--wal-segsize=1"]
        subprocess.run([initdb, "data", "--encoding=UTF8", *flags], check=True, **self._options)
        self.url = self.address(self.port)
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self._folder)

    def address(self, port):
        return f"postgresql+psycopg://planner@127.0.0.1:{port}/postgres?sslmode=disable"

    def start(self, largest_file=None):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

        self._process = subprocess.Popen(
            [
                program("postgres"),
                "-D",
                "data",
                "-p",
                str(self.port),
                "-h127.0.0.1",
                "-k",
                "",
                "-F",
            ],
            stderr=subprocess.DEVNULL,
            preexec_fn=limit if largest_file else None,
            **self._options,
        )
        wait_for(self._answers)

    def stop(self):
        """Stop as a crash would, with no checkpoint."""
        if self._process:
            self._process.send_signal(signal.SIGQUIT)
            self._process.wait()
            self._process = None

    def reset(self):
        if not self._process:
            self.start()
        empty_postgres(self.url)

    def _answers(self):
        assert self._process.poll() is None, "PostgreSQL did not start"
        with suppress(psycopg.OperationalError):
            psycopg.connect(self.url.replace("+psycopg", "")).close()
            return True


@contextmanager
def losing_commit_answer(server, after):
    """A proxy's address, and a list that notes each loss.

    Once a client has sent `after`, the server carries out its COMMIT and the client never hears.
    """
    lost = []

    def relay(client):
        is_armed = is_committing = False
        upstream = socket.create_connection(("127.0.0.1", server.port))
        with client, upstream, suppress(OSError):
            while True:
                source = select.select([client, upstream], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                if source is upstream and is_committing:
                    return lost.append(data)
                is_armed |= after in data
                is_committing |= is_armed and b"COMMIT\0" in data
                (upstream if source is client else client).sendall(data)

    def accept():
        with suppress(OSError):
            while True:
                Thread(target=relay, args=(listener.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        Thread(target=accept, daemon=True).start()
        yield server.address(listener.getsockname()[1]), lost
        listener.shutdown(socket.SHUT_RDWR)
