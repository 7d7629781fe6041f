"""Work that a real process does once, and that thousands of tests would each do again."""

import gc

from sqlalchemy import Engine, event
from sqlalchemy.util import LRUCache

from planner.store import sqlite


class _SharedStatements:
    """Compiled SQL for all engines. SQLAlchemy's own keys begin with one engine's dialect."""

    def __init__(self):
        self._compiled = LRUCache(5000)

    def get(self, key):
        return self._compiled.get(self._shared(key))

    def __setitem__(self, key, compiled):
        self._compiled[self._shared(key)] = compiled

    @staticmethod
    def _shared(key):
        dialect, *statement = key
        return (type(dialect), *statement)


def share_compiled_sql():
    statements = _SharedStatements()

    @event.listens_for(Engine, "engine_connect")
    def use_shared(connection):
        connection.execution_options(compiled_cache=statements)


def skip_flushing_to_disk():
    """No test cuts the power, and a commit that waits for the disk takes milliseconds."""
    prepare = sqlite.prepare

    def prepare_unflushed(connection, busy_seconds):
        prepare(connection, busy_seconds)
        connection.execute("PRAGMA synchronous = OFF")

    sqlite.prepare = prepare_unflushed


def collect_garbage_rarely():
    """The compiler and the collected tests are millions of objects that stay for good."""
    gc.freeze()
    gc.set_threshold(50_000)
