from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from planner.service.daemon.schedule import Schedule

BERLIN = ZoneInfo("Europe/Berlin")


def fire_times(schedule, start, end):
    times = [schedule.get_next_fire_time(None, start)]
    while (time := schedule.get_next_fire_time(times[-1], times[-1])) < end:
        times.append(time)
    return times


@pytest.mark.parametrize(("month", "days"), [(3, [27, 28, 29]), (10, [30, 31, 1])])
def test_17_one_run_each_night_when_the_clocks_change(month, days):
    schedule, start = Schedule("30 2 * * *", BERLIN), datetime(2027, month, days[0], tzinfo=UTC)
    times = fire_times(schedule, start, start + timedelta(days=3))
    assert [time.astimezone(BERLIN).day for time in times] == days
    # A daemon that starts or looks at any moment agrees on the same times.
    for minutes in range(0, 40 * 60, 10):
        moment = times[0] + timedelta(minutes=minutes)
        assert schedule.latest(moment) == max(time for time in times if time <= moment)
        assert schedule.after(moment) == min(time for time in times if time > moment)


@pytest.mark.parametrize(("weekday", "name"), [("0", "Sun"), ("7", "Sun"), ("1", "Mon")])
def test_weekdays_count_as_in_standard_cron(weekday, name):
    time = Schedule(f"0 5 * * {weekday}", BERLIN).after(datetime(2027, 1, 6, tzinfo=UTC))
    assert f"{time.astimezone(BERLIN):%a %H:%M}" == f"{name} 05:00"


def test_an_hourly_schedule_runs_in_both_copies_of_the_repeated_hour():
    start = datetime(2027, 10, 30, 22, 30, tzinfo=UTC)
    times = fire_times(Schedule("0 * * * *", BERLIN), start, start + timedelta(hours=4))
    assert [time.hour for time in times] == [23, 0, 1, 2]
