"""The HTTP status of each of the service's errors."""

from planner.errors import BadInput, CycleRunning, NotFound, PlannerError
from planner.service.background.pool import Busy
from planner.service.background.worker import TimedOut
from planner.service.operator.intent import Conflict

_STATUS = (
    (NotFound, 404),
    (Conflict, 409),
    (CycleRunning, 409),
    (BadInput, 400),
    (Busy, 503),
    (TimedOut, 504),
)


def status_of(error: PlannerError) -> int:
    return next((code for kind, code in _STATUS if isinstance(error, kind)), 500)
