"""Real `planner` processes, and waiting for what they do without fixed sleeps."""

import subprocess
import sys
import time
from contextlib import contextmanager


@contextmanager
def running(*arguments, **options):
    """A `planner` process, killed at the end if it is still alive."""
    words = [sys.executable, "-m", "planner", *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen(words, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, seconds=120):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value
