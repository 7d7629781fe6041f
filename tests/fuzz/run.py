"""Gives damaged input to the project's readers. Any traceback or hang is a fault.

Each case is made from its target's name and its number, so `--first N --cases 1` repeats it.
"""

import argparse
import contextlib
import os
import resource
import signal
import sys
import time
import traceback
from random import Random
from tempfile import TemporaryDirectory

from tests.fuzz.targets import TARGETS

CASE_SECONDS = 5
"""Of processor time, so that a busy machine fails no case."""
MEMORY_BYTES = 3 * 2**30


class Hang(BaseException):
    """Not an `Exception`, so that no reader can catch it by mistake."""


def _stop(*_):
    raise Hang


def fuzz(name, first, cases, seconds):
    """Run one target. Prints each kind of fault once, and returns how many kinds there were."""
    places = set()
    started = time.process_time()
    number = first
    while number < first + cases and time.process_time() - started < seconds:
        signal.setitimer(signal.ITIMER_PROF, CASE_SECONDS)
        try:
            TARGETS[name](Random(f"{name} {number}"))
        except (Exception, Hang) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if (place := (frame.filename, frame.lineno)) not in places:
                places.add(place)
                print(f"{name}, case {number}:\n{traceback.format_exc(-3)[-1500:]}")
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        number += 1
    print(f"{name}: {number - first:,} cases, {len(places)} kinds of fault", flush=True)
    return len(places)


def main():
    parser = argparse.ArgumentParser("scripts/fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"Default: all of {', '.join(TARGETS)}.")
    parser.add_argument("--seconds", type=float, default=25, help="Processor time for each target.")
    parser.add_argument("--cases", type=int, default=10**9, help="The most for each target.")
    parser.add_argument("--first", type=int, default=0, help="The number of the first case.")
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, _stop)
    for variable in [name for name in os.environ if name.startswith("PLANNER_")]:
        del os.environ[variable]
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        faults = sum(
            fuzz(name, arguments.first, arguments.cases, arguments.seconds)
            for name in arguments.targets or TARGETS
        )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
