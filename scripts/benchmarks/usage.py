"""The processor time and peak memory of running processes, by their role. It needs Linux."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

import psutil


@contextmanager
def every(seconds: float, work: Callable[[], object]) -> Iterator[None]:
    """Repeat the work in a thread, with this pause, until the block ends."""
    done = Event()
    faults: list[Exception] = []

    def repeat() -> None:
        try:
            while not done.is_set():
                work()
                done.wait(seconds)
        except Exception as error:
            faults.append(error)

    thread = Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
    if faults:  # What it has measured so far still stands.
        print(f"  a measurement stopped early: {faults[0]!r}")


class Usage:
    """Counts from its making. What a process uses after the last `sample` of it is missed."""

    def __init__(self, roles: Callable[[], Mapping[int, str]]) -> None:
        self._roles = roles
        self._seconds: dict[tuple[str, int], float] = {}
        self.peak_mb: dict[str, float] = defaultdict(float)
        self.sample()
        self._before = dict(self._seconds)

    def sample(self) -> None:
        for pid, role in self._roles().items():
            with suppress(psutil.Error, OSError):
                times = psutil.Process(pid).cpu_times()
                self._seconds[role, pid] = times.user + times.system
                if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
                    self.peak_mb[role] = max(self.peak_mb[role], int(peak[1]) * 1024 / 1e6)

    def seconds(self) -> dict[str, float]:
        by_role: dict[str, float] = defaultdict(float)
        for (role, pid), seconds in self._seconds.items():
            by_role[role] += seconds - self._before.get((role, pid), 0)
        return by_role
