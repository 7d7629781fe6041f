"""`planner serve`."""

import signal
from threading import Event
from typing import TYPE_CHECKING

from planner.cli.logs import configure_logs
from planner.cli.options import SERVING, with_settings

if TYPE_CHECKING:
    from planner.service.settings import Settings


@with_settings(*SERVING)
def serve(settings: "Settings") -> None:
    """Run cycles on the schedule, until stopped."""
    run_service(settings)


def run_service(settings: "Settings") -> None:
    from planner.service.daemon import Daemon
    from planner.store.schema import open_database

    configure_logs(daemon=True)
    stop = Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    with open_database(settings.database_url) as database:
        daemon = Daemon(database, settings)
        daemon.start()
        stop.wait()
        daemon.stop()
