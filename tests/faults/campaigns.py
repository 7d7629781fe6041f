"""Kill real processes at random moments, and compare the plant with an undisturbed twin.

First imports and cycles are killed, on SQLite and, with PLANNER_TEST_POSTGRES_URL, on PostgreSQL.
Then faults of every kind are mixed, on a PostgreSQL server and a Dask cluster of the test's own.
"""

import argparse
import os
import signal
import sys
from contextlib import chdir
from tempfile import TemporaryDirectory

import pytest

from tests.faults import random_kills
from tests.faults.mixed.campaign import campaign
from tests.servers import scratch_postgres


def _on_sqlite(kills, seed):
    return random_kills.campaign("sqlite:///plant.db", kills, seed)


def _on_postgres(kills, seed):
    with scratch_postgres() as url:
        return random_kills.campaign(url, kills, seed)


def main():
    parser = argparse.ArgumentParser(prog="scripts/crash-test", description=__doc__)
    parser.add_argument("--kills", type=int, default=100, help="for each database; default 100")
    parser.add_argument("--faults", type=int, default=100, help="of every kind; default 100")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # So that its servers are stopped.
    for variable in list(os.environ):
        if variable.startswith("PLANNER_") and not variable.startswith("PLANNER_TEST_"):
            del os.environ[variable]
    for name, run, count in (
        ("SQLite", _on_sqlite, given.kills),
        ("PostgreSQL", _on_postgres, given.kills),
        ("Mixed", campaign, given.faults),
    ):
        if not count:
            continue
        with TemporaryDirectory() as folder, chdir(folder):
            try:
                print(f"{name}: {run(count, given.seed)}", flush=True)
            except pytest.skip.Exception as lack:
                print(f"{name}: skipped, as {lack.msg}.")


if __name__ == "__main__":
    main()
