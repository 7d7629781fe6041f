"""Saying how far a long cycle has come."""

import logging
from time import monotonic

log = logging.getLogger("planner")

EVERY_SECONDS = 5.0


class Progress:
    """Logs a line now and then, less often as the cycle goes on. A short cycle logs none."""

    def __init__(self, cycle_id: int | None, items: int) -> None:
        self._event = {"event": "cycle.progress", "cycle_id": cycle_id, "items": items}
        self._items = items
        self._started = monotonic()
        self._next = EVERY_SECONDS

    def note(self, done: int) -> None:
        spent = monotonic() - self._started
        if spent < self._next or done >= self._items:
            return
        self._next = spent + max(EVERY_SECONDS, min(spent / 10, 60))
        text = f"Planned {done:,} of {self._items:,} items"
        if done:
            left = spent * (self._items - done) / done
            text += (
                f", about {left:.0f} s left" if left < 120 else f", about {left / 60:.0f} min left"
            )
        log.info("%s.", text, extra=self._event | {"items_done": done})
