"""Standard cron in the plant's time zone, as an APScheduler trigger."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from apscheduler.triggers.base import BaseTrigger
from cronsim import CronSim


class Schedule(BaseTrigger):  # type: ignore[misc]
    """The scheduled times, in UTC.

    APScheduler's own cron counts Monday as 0 and mishandles clock changes. Here a time that the
    spring change skips runs just after it, and one that the autumn change repeats runs once.
    """

    def __init__(self, expression: str, zone: ZoneInfo) -> None:
        self._expression = expression
        self._zone = zone

    def after(self, moment: datetime) -> datetime:
        """The first scheduled time after `moment`."""
        times = CronSim(self._expression, moment.astimezone(self._zone))
        # In the repeated hour cronsim can name a time that has passed, so compare in UTC.
        return next(time for local in times if (time := local.astimezone(UTC)) > moment)

    def latest(self, moment: datetime) -> datetime:
        """The last scheduled time at or before `moment`."""
        # Only `after` is used, so that the two agree around a clock change.
        reach = timedelta(seconds=2)
        while (time := self.after(moment - reach)) > moment:
            reach *= 2
        while (following := self.after(time)) <= moment:
            time = following
        return time

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return self.after((previous_fire_time or now).astimezone(UTC))
