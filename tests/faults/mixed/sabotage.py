"""One `planner run` on PostgreSQL, with a fault at a random moment."""

import signal
import time
from collections import Counter
from contextlib import suppress

import psutil

from tests.faults.mixed.factory import SETTINGS

# Workers are slow to start, so the faults that cost one are drawn less often.
_WEIGHTS = {"cycle killed": 54, "database restarted": 27, "worker killed": 9}
_WEIGHTS |= {"Dask machine killed": 5, "cycle stalled past its lease": 5}
_STEPS = 24
"""About how many writes and commits a cycle's own process makes."""
_LEASE_SECONDS = 1.5
_ENDINGS = (0, 1, 4, -signal.SIGKILL)
"""Done, failed, another cycle is running, and killed. No item may fail."""


class Saboteur:
    def __init__(self, server, cluster, launcher, random):
        self._server, self._cluster, self._launcher = server, cluster, launcher
        self._random = random
        self._machines = [cluster.add_worker(), cluster.add_worker()]
        self._usual_seconds = {True: 1.0, False: 3.0}
        self.faults = Counter()
        """Those that met a live cycle."""

    def run_undisturbed(self, as_of):
        return self._ended(self._start(as_of, on_dask=True))

    def run(self, as_of):
        random = self._random
        (fault,) = random.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
        on_dask = fault == "Dask machine killed" or random.random() < 0.95
        is_stall = fault.startswith("cycle stalled")
        settings = {"lease_seconds": _LEASE_SECONDS} if is_stall else {}
        # A moment on the clock mostly falls into planning, and a step into publishing.
        by_step = "worker" not in fault and "machine" not in fault and random.random() < 0.6
        step = random.randint(1, _STEPS) if by_step else ()
        cycle = self._start(as_of, on_dask=on_dask, pause_at=step, **settings)
        started = time.monotonic()
        moment = 300 if by_step else random.uniform(0, self._usual_seconds[on_dask])
        while cycle.is_alive and not _is_paused(cycle) and time.monotonic() < started + moment:
            time.sleep(0.02)
        if not cycle.is_alive:
            self._usual_seconds[on_dask] = time.monotonic() - started
        else:
            with suppress(ProcessLookupError, psutil.NoSuchProcess):  # It has just ended.
                self._strike(fault, cycle, on_dask, as_of)
                self.faults[fault] += 1
                cycle.resume()
            self._usual_seconds[on_dask] *= 1.02  # Or it could only ever shrink.
        return self._ended(cycle)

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
        code = cycle.wait()
        assert code in _ENDINGS, (code, cycle.output)
        return code


def _is_paused(cycle):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(cycle.pid).status() == psutil.STATUS_STOPPED
    return False
