"""Running batches in worker processes, and knowing which group a lost worker had in hand."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.metadata import version
from io import BufferedReader
from threading import Lock, Thread
from time import sleep
from typing import IO, cast

from planner.service.workers import signs
from planner.service.workers.batches import WorkerLoss
from planner.service.workers.confinement import environment
from planner.service.workers.jobs import Answer, Job

log = logging.getLogger("planner")

VERSION = version("lot-planner")
# Planning an item can take several solves. A group hangs when it has had that many time limits for
# each of its items, and the grace.
SOLVES = 8
GRACE_SECONDS = 20.0
SETUP_SECONDS = 900.0
"""How long a worker may take to start, or to compile a kernel."""
STORING_SECONDS = 120.0
_TICK_SECONDS = 0.2
_GATHER_SECONDS = 0.005
"""Signs are left to gather for this long. Waking for each would take a tenth of an item's time."""


class Workers:
    """Worker processes, each started when a batch finds no idle one. Threads may share it."""

    def __init__(self, memory_mb: int, wanted_version: str = VERSION) -> None:
        self._arguments = [str(memory_mb), wanted_version]
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock = Lock()
        self._closed = False
        self._said_compiling = False

    def plan(self, job: Job) -> Answer:
        """Plan a slice of the job. A worker lives no longer than the thread that started it."""
        with self._lock:
            if self._closed:
                return WorkerLoss(None, "was stopped")
            for dead in [worker for worker in self._idle if worker.has_ended()]:
                dead.reap()
                self._idle.remove(dead)
                self._all.discard(dead)
            try:
                worker = self._idle.pop() if self._idle else _Worker(self._arguments)
            except OSError as error:
                return WorkerLoss(None, f"could not be started ({error.strerror})")
            self._all.add(worker)
        answer = worker.plan(job, self._note_compiling)
        with self._lock:
            if isinstance(answer, WorkerLoss):
                self._all.discard(worker)
            else:
                self._idle.append(worker)
        return answer

    def close(self) -> None:
        """End every worker now. A batch in hand comes back as a `WorkerLoss`."""
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()
            for worker in self._idle:
                worker.reap()

    def _note_compiling(self) -> None:
        if not self._said_compiling:
            self._said_compiling = True
            text = "Compiling solver kernels for this machine. Later runs reuse them."
            log.info(text, extra={"event": "kernels.compiling"})


class _Worker:
    """One worker process, and the watchdog that ends it if it stays silent for too long."""

    def __init__(self, arguments: list[str]) -> None:
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "planner.service.workers.process",
                str(os.getpid()),
                *arguments,
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment(),
            # Ctrl-C is for the cycle, which then ends its workers. A session of their own would
            # also shield them, but Linux then ignores their low priority.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # For Windows.
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(BufferedReader, self._process.stdout)
        self._allowed: float | None = None
        self._ticks = 0
        self._hung = False
        Thread(target=self._watch, name="watchdog", daemon=True).start()

    def plan(self, job: Job, compiling: Callable[[], None]) -> Answer:
        """Send the job, and follow the worker's signs until its answer comes or it is lost."""
        index = None
        for_group = SETUP_SECONDS
        self._allow(SETUP_SECONDS)
        with suppress(OSError):  # A broken pipe means that the worker has died.
            self._requests.write(pickle.dumps(job, pickle.HIGHEST_PROTOCOL))
            self._requests.flush()
            for sign, number in self._signs():
                if sign == signs.NEXT_GROUP:
                    index = 0 if index is None else index + 1
                    for_group = allowance(number)
                    self._allow(for_group)
                elif sign == signs.COMPILING:
                    self._allow(SETUP_SECONDS)
                    compiling()
                elif sign == signs.COMPILED:
                    self._allow(for_group)
                elif sign == signs.STORING:
                    index = None  # No group is to blame for what happens now.
                    self._allow(STORING_SECONDS)
                elif sign == signs.ANSWER and (answer := self._read_answer(int(number))):
                    self._allow(None)
                    return answer
                else:
                    self.kill()
                    break
        self.reap()
        return WorkerLoss(index, self._how_it_ended(), self._hung)

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def kill(self) -> None:
        self._process.kill()

    def reap(self) -> None:
        """Wait for the process to end, and close its pipes."""
        self._process.wait()
        self._answers.close()
        with suppress(OSError):
            self._requests.close()

    def _signs(self) -> Iterator[tuple[bytes, float]]:
        size = signs.FORMAT.size
        while True:
            is_latest = len(self._answers.peek(size)) <= size
            message = self._answers.read(size)
            if len(message) < size:
                return
            sign, number = signs.FORMAT.unpack(message)
            yield sign, number
            if is_latest and sign == signs.NEXT_GROUP:
                sleep(_GATHER_SECONDS)

    def _read_answer(self, size: int) -> Answer | None:
        answer = self._answers.read(size)
        return pickle.loads(answer) if size and len(answer) == size else None

    def _allow(self, seconds: float | None) -> None:
        """Start the watchdog afresh. With `None` the worker is idle, and may stay so."""
        self._ticks = 0
        self._allowed = seconds

    def _watch(self) -> None:
        # It counts ticks and reads no clock, so a machine that was suspended has no hung workers.
        while not self.has_ended():
            sleep(_TICK_SECONDS)
            self._ticks += 1
            if (allowed := self._allowed) and (self._ticks - 1) * _TICK_SECONDS > allowed:
                self._hung = True
                self.kill()

    def _how_it_ended(self) -> str:
        if self._hung:
            return f"gave no answer for {self._allowed:g} s, and was ended"
        code = self._process.returncode
        if code >= 0:
            return f"ended with the exit code {code}"
        return f"died of signal {-code} ({signal.strsignal(-code)})"


def allowance(time_limits: float) -> float:
    """The seconds after which a worker counts as hung, over a group with these limits in all."""
    return SOLVES * time_limits + GRACE_SECONDS
