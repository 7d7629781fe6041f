"""Tasks for the background pool. They import little, so that its process starts quickly."""

import os
import time

from planner.errors import BadInput
from planner.service.background.inside import report_progress


def process_id():
    return os.getpid()


def spin():
    report_progress(os.getpid())
    while True:
        pass


def refuse():
    raise BadInput("No such thing.")


def compile_for(seconds):
    from numba.core import event

    with event.trigger_event("numba:compile"):
        time.sleep(seconds)
    return "compiled"
