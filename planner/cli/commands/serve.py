"""`planner serve`."""

from typing import TYPE_CHECKING

from planner.cli.logs import configure_logs
from planner.cli.options import SERVING, with_settings

if TYPE_CHECKING:
    from planner.service.settings import Settings


@with_settings(*SERVING)
def serve(settings: "Settings") -> None:
    """Run cycles on the schedule and serve the operator's pages, until stopped."""
    from planner.web import server

    configure_logs(daemon=True)
    with server.listen(settings) as listener:
        server.serve(settings, listener)
