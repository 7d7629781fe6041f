"""A few background processes, and a short queue before them."""

import pickle
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from threading import Condition, Thread, current_thread
from typing import Any, TypeVar

from planner.errors import PlannerError
from planner.service.background.worker import Worker

IDLE_SECONDS = 900.0
"""A process that has had no work for this long ends, and gives its memory back."""
_STOPPING = "The service is stopping. Try again when it is back."
Answer = TypeVar("Answer")


class Busy(PlannerError):
    """The pool cannot take the job now. A later try may work."""


class Job(Future[Answer]):
    """A task's future. `result` raises only `PlannerError`s, among them `TimedOut`."""

    progress: object = None
    """What the task last gave to `inside.report_progress`."""


@dataclass(frozen=True, slots=True)
class _Request:
    job: Job[Any]
    pickled: bytes
    seconds: float


class Pool:
    """Runs up to `processes` jobs at once, while up to `waiting` more wait. Threads may share it.

    A process starts with the first job that needs it, and stays warm for the next ones.
    """

    def __init__(self, memory_mb: int, *, processes: int, waiting: int) -> None:
        self._memory_mb = memory_mb
        self._most_threads = processes
        self._most_jobs = processes + waiting
        self._changed = Condition()
        self._queue = deque[_Request]()
        self._running = 0
        self._workers: dict[Thread, Worker | None] = {}
        self._warming_up: Job[object] | None = None
        self._is_closed = False

    def submit(
        self, task: Callable[..., Answer], *arguments: object, seconds: float
    ) -> Job[Answer]:
        """Have `task(*arguments)` run, or raise `Busy`.

        Args:
            task: A function at the top of a module. It, its arguments and its answer are pickled.
            seconds: After this long its process is killed. Waiting in the queue, starting the
                process and compiling kernels do not count.
        """
        job = Job[Answer]()
        request = _Request(job, pickle.dumps((task, arguments), pickle.HIGHEST_PROTOCOL), seconds)
        with self._changed:
            self.check_room()
            self._queue.append(request)
            # Waiting for a process that is warming up is quicker than starting another.
            is_warming_up = bool(self._warming_up and not self._warming_up.done())
            if len(self._workers) < min(self._jobs - is_warming_up, self._most_threads):
                thread = Thread(target=self._serve, name="background", daemon=True)
                self._workers[thread] = None
                thread.start()
            self._changed.notify()
        return job

    def check_room(self) -> None:
        """Raise `Busy` if a job would be refused now, so that nobody prepares one in vain."""
        with self._changed:
            if self._is_closed:
                raise Busy(_STOPPING)
            if self._jobs >= self._most_jobs:
                raise Busy("The service is busy with other requests of this kind. Try again soon.")

    def warm_up(self, task: Callable[[], object], *, seconds: float) -> None:
        """If there is no process, start one on a task that loads what the next job will need."""
        with self._changed:
            if not self._workers and not self._is_closed:
                self._warming_up = None
                self._warming_up = self.submit(task, seconds=seconds)

    def close(self) -> None:
        """End every process, and wait for that. Jobs that are not done fail with `Busy`."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
            workers = dict(self._workers)
        for thread, worker in workers.items():
            if worker:
                worker.kill()
            thread.join()

    @property
    def _jobs(self) -> int:
        return self._running + len(self._queue)

    def _serve(self) -> None:
        while request := self._next_request():
            job = request.job
            try:
                on_progress = partial(setattr, job, "progress")
                answer = self._worker().run(request.pickled, request.seconds, on_progress)
                finish = partial(job.set_result, answer)
            except Exception as error:
                finish = partial(job.set_exception, Busy(_STOPPING) if self._is_closed else error)
            with self._changed:  # First, so that whoever hears of the end finds room.
                self._running -= 1
            finish()

    def _next_request(self) -> _Request | None:
        """`None` once this thread and its process have left the pool."""
        with self._changed:
            while self._changed.wait_for(lambda: self._queue or self._is_closed, IDLE_SECONDS):
                if not self._queue:
                    break
                request = self._queue.popleft()
                if request.job.set_running_or_notify_cancel():
                    self._running += 1
                    return request
            worker = self._workers.pop(current_thread())
            if worker:
                worker.end()
        return None

    def _worker(self) -> Worker:
        """This thread's process, or a new one if that has ended."""
        with self._changed:
            if self._is_closed:
                raise Busy(_STOPPING)
            worker = self._workers[current_thread()]
            if worker and not worker.has_ended():
                return worker
            if worker:
                worker.end()
            try:
                worker = Worker(self._memory_mb)
            except OSError as error:
                raise Busy(f"No worker process could be started: {error.strerror}.") from None
            self._workers[current_thread()] = worker
            return worker
