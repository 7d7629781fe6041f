"""Moving a database's weeks to another first day."""

from datetime import timedelta

from planner.rolling.periods import WEEKDAYS, Periods
from planner.service.cycle.lease import fail_stale_cycle
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle, require_none_running
from planner.store.cycles.plant_periods import shift_periods, store_periods, stored_periods
from planner.store.database import Database
from planner.store.orders.change_log import log_change


def move_weeks(database: Database, settings: Settings, actor: str) -> str:
    """Make the stored weeks start on the settings' `week_start`, and say what was done.

    Each week becomes the new one that shares most of its days, so two orders never meet in one.
    """
    fail_stale_cycle(database, settings)
    new_start = settings.periods.week_start
    with database.write_alone() as connection:
        require_none_running(connection)
        stored = stored_periods(connection)
        if find_cycle(connection) is None or stored.kind != "week":
            return "The database has no weeks to move."
        new_name = WEEKDAYS[new_start].capitalize()
        if stored.week_start == new_start:
            return f"Weeks start on {new_name} already. Nothing was changed."
        days = (new_start - stored.week_start + 3) % 7 - 3  # The shorter way: from -3 to 3.
        shift_periods(connection, timedelta(days=days))
        store_periods(connection, Periods("week", new_start))
        said = f"start on {new_name} instead of {WEEKDAYS[stored.week_start].capitalize()}"
        log_change(connection, actor, "move-weeks", note=f"weeks {said}")
    return f"Weeks {said}. Orders keep their release and due dates. Run a cycle to replan."
