"""The inside of a `planner` process that meets a fault at a chosen step.

A step is a statement that writes, the middle of a bulk insert, or either side of a commit. A fork
server loads this module once, so that each process starts in milliseconds.
"""

import os
import pkgutil
import re
import signal
import sys
import threading
from importlib import import_module

import psycopg  # noqa: F401
import sqlalchemy.dialects.sqlite  # noqa: F401
from alembic import command  # noqa: F401
from sqlalchemy import Engine, event
from sqlalchemy.engine.default import DefaultDialect

import planner
from planner.cli.main import main
from planner.store import bulk

_WRITES = ("INSERT", "UPDATE", "DELETE", "CREATE", "ALTER", "DROP")

for _name in (
    "service.daemon.loop",
    "service.exchange.imports",
    "service.workers.time_slice",
    "store.schema.migrate",
    "web.server",
):
    import_module(f"planner.{_name}")
planner.solve({"demand": [5] * 4, "setup_cost": 9, "lost_sale_cost": 9, "capacity": 9})


def run(arguments, log, variables, constants, at, then):
    """Run the command. At the step `at`, send ourselves the signal `then`.

    `at` is a step's number, or a list of patterns that steps must match one after another.
    """
    with open(log, "w") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    os.environ.update(variables)
    for name, value in constants.items():
        owner, _, attribute = name.rpartition(".")
        setattr(pkgutil.resolve_name(owner), attribute, value)
    awaited = [""] * at if isinstance(at, int) else list(at)

    def step(name):
        is_heartbeat = threading.current_thread().name == "heartbeat"
        if awaited and not is_heartbeat and re.match(awaited[0], name):
            del awaited[0]
            if not awaited:
                print(f"Fault at: {name}", flush=True)
                signal.raise_signal(then)

    _watch_steps(step)
    main(arguments)


def _watch_steps(step):
    @event.listens_for(Engine, "after_cursor_execute")
    def executed(connection, cursor, statement, *rest):
        if statement.lstrip().startswith(_WRITES):
            step(" ".join(statement.split()))

    do_commit, insert_rows = DefaultDialect.do_commit, bulk.insert_rows

    def commit(dialect, connection):
        step("before commit")
        do_commit(dialect, connection)
        step("after commit")

    def insert(connection, table, columns, rows):
        def watched():
            yield from rows
            step(f"rows of {table.name}")

        insert_rows(connection, table, columns, watched())

    DefaultDialect.do_commit = commit
    for name, module in list(sys.modules.items()):
        if name.startswith("planner.") and vars(module).get("insert_rows") is insert_rows:
            module.insert_rows = insert
