"""Failures that users see as a message and an exit code, never as a traceback."""


class PlannerError(Exception):
    """The work could not be done."""

    exit_code = 1


class BadInput(PlannerError):
    """A file, flag, setting or request makes no sense. Nothing was changed."""

    exit_code = 2


class NotFound(BadInput):
    """The item, order or cycle that was asked for does not exist."""


class CycleRunning(PlannerError):
    """Another cycle holds the database's lease."""

    exit_code = 4
