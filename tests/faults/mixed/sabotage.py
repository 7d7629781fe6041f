"""One `planner run` on PostgreSQL, with faults at random moments."""

import signal
import time
from collections import Counter
from contextlib import suppress

import psutil

from tests.faults.mixed.factory import SETTINGS

_STALL = "cycle stalled past its lease"
# Workers are slow to start, so the faults that cost one are drawn less often.
_WEIGHTS = {
    "cycle killed": 52,
    "database restarted": 28,
    "worker killed": 10,
    "Dask machine killed": 5,
    _STALL: 5,
}
_LOSE_A_WORKER = {"worker killed", "Dask machine killed"}
_STEPS = 24
"""About how many writes and commits a cycle's own process makes."""
_LEASE_SECONDS = 1.5
_ENDINGS = (0, 1, 4, -signal.SIGKILL)
"""Done, failed, another cycle is running, and killed. No item may fail."""
_OUR_TRACEBACK = r'File ".*/planner/'
"""Dask logs tracebacks of its own when it loses a connection."""


class Saboteur:
    def __init__(self, server, cluster, launcher, random):
        self._server, self._cluster, self._launcher = server, cluster, launcher
        self._random = random
        self._machines = [cluster.add_worker(), cluster.add_worker()]
        self._usual_seconds = {True: 2.0, False: 4.0}
        self.faults = Counter()
        """Those that met a live cycle."""

    def run_undisturbed(self, as_of):
        return self._ended(self._start(as_of, on_dask=True))

    def run(self, as_of, most):
        """Faults strike until the cycle is dead or done, or `most` have struck in all."""
        random = self._random
        on_dask = random.random() < 0.95
        fault = self._draw(_WEIGHTS, on_dask)
        settings = {"lease_seconds": _LEASE_SECONDS} if fault == _STALL else {}
        # A moment on the clock mostly falls into planning, and a step into publishing.
        by_step = fault not in _LOSE_A_WORKER and random.random() < 0.6
        step = random.randint(1, _STEPS) if by_step else ()
        cycle = self._start(as_of, on_dask=on_dask, pause_at=step, **settings)
        kinds = set(_WEIGHTS) - {_STALL}
        while self.faults.total() < most and self._outlives_moment(cycle, on_dask, by_step):
            with suppress(ProcessLookupError, psutil.NoSuchProcess):  # It has just ended.
                self._strike(fault, cycle, on_dask, as_of)
                self.faults[fault] += 1
            with suppress(ProcessLookupError):
                cycle.resume()
            if fault in ("cycle killed", _STALL):
                break
            if fault in _LOSE_A_WORKER:  # An item that loses two workers is meant to fail.
                kinds -= _LOSE_A_WORKER
            fault, by_step = self._draw(kinds, on_dask), False
        return self._ended(cycle)

    def _draw(self, kinds, on_dask):
        kinds = sorted(kind for kind in kinds if on_dask or "Dask" not in kind)
        return self._random.choices(kinds, [_WEIGHTS[kind] for kind in kinds])[0]

    def _outlives_moment(self, cycle, on_dask, by_step):
        """Wait for the cycle to pause at its step, or else for a share of a cycle's usual time."""
        seconds = 300 if by_step else self._random.uniform(0, self._usual_seconds[on_dask])
        moment = time.monotonic() + seconds
        while cycle.is_alive and not _is_paused(cycle) and time.monotonic() < moment:
            time.sleep(0.02)
        is_alive = cycle.is_alive
        if not by_step:  # It settles where one cycle in five ends before its moment.
            self._usual_seconds[on_dask] *= 1.02 if is_alive else 0.92
        return is_alive

    def _strike(self, fault, cycle, on_dask, as_of):
        if fault == "cycle killed":
            cycle.signal(signal.SIGKILL)
        elif fault == "database restarted":
            self._server.stop()
            self._server.start()
        elif fault == "worker killed":
            parents = self._machines if on_dask else [cycle]
            workers = [child for each in parents for child in psutil.Process(each.pid).children()]
            if not workers:
                raise ProcessLookupError
            self._random.choice(workers).kill()
        elif fault == "Dask machine killed":
            machine = self._machines.pop(self._random.randrange(len(self._machines)))
            machine.kill()
            machine.wait()
            self._machines.append(self._cluster.add_worker())
        else:
            self._replace_stalled(cycle, as_of)

    def _replace_stalled(self, cycle, as_of):
        """It wakes while its rival is at work, or after that has ended."""
        cycle.signal(signal.SIGSTOP)
        time.sleep(1.2 * _LEASE_SECONDS)
        rival = self._start(as_of, on_dask=True, lease_seconds=_LEASE_SECONDS)
        time.sleep(self._random.uniform(0, 1.5 * self._usual_seconds[True]))
        with suppress(ProcessLookupError):
            cycle.resume()
        self._ended(rival)

    def _start(self, as_of, on_dask, **keywords):
        random = self._random
        constants = {
            "planner.service.workers.batches.BATCH_ITEMS": 10,
            # With 0, orders are written ahead of the lock, as those of a very large plant are.
            "planner.store.orders.staged.MANY_ORDERS": random.choice([0, 20_000]),
        }
        workers = {"dask_address": self._cluster.address} if on_dask else {"workers": 2}
        workers["workers_connect"] = random.choice(["always", "always", "auto", "never"])
        words = (self._server.url, "run", "--as-of", as_of)
        keywords |= {"constants": constants, **SETTINGS, **workers}
        return self._launcher.start(*words, **keywords)

    def _ended(self, cycle):
        code = cycle.wait(forbidden=_OUR_TRACEBACK)
        assert code in _ENDINGS, (code, cycle.output)
        return code


def _is_paused(cycle):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(cycle.pid).status() == psutil.STATUS_STOPPED
    return False
