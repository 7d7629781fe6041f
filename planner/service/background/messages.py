"""What a background process tells its supervisor. Each message is a pickle of (kind, value)."""

from enum import Enum, auto


class Kind(Enum):
    WORKING = auto()
    """The task's clock runs from here."""
    COMPILING = auto()
    """The clock stands still until the next `WORKING`."""
    PROGRESS = auto()
    RETURNED = auto()
    RAISED = auto()
    """The value is a `PlannerError`."""
