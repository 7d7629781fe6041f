from datetime import UTC, datetime

import pytest
import tzlocal.unix

from planner.service.daemon.schedule import Schedule
from planner.service.settings import Settings
from tests.plant import command


@pytest.fixture
def machine(monkeypatch):
    monkeypatch.setattr(tzlocal.unix, "_cache_tz", None)
    return lambda rule: monkeypatch.setenv("TZ", rule)


@pytest.mark.parametrize(
    ("rule", "winter", "summer"),
    [
        ("JST-9", "20:00", "20:00"),
        ("<+0530>-5:30", "23:30", "23:30"),
        ("CST6CDT,M3.2.0,M11.1.0", "11:00", "10:00"),
        (":Asia/Tokyo", "20:00", "20:00"),
    ],
)
def test_five_at_the_plant_by_the_machines_rule(machine, rule, winter, summer):
    machine(rule)
    schedule = Schedule("0 5 * * *", Settings().zone)
    times = [schedule.after(datetime(2027, month, 15, tzinfo=UTC)) for month in (1, 7)]
    assert [f"{time:%H:%M}" for time in times] == [winter, summer]


@pytest.mark.parametrize("rule", ["Mars/Base", "../etc", "Europe", "CET-1CEST", "JST-99", "日本-9"])
def test_a_rule_that_is_no_zone_is_refused_unless_the_plant_names_its_own(machine, rule):
    machine(rule)
    refused = command("run")
    assert (refused.code, f'TZ: "{rule}" is no time zone' in refused.err) == (2, True)
    assert command("run", "--timezone", "Asia/Tokyo", "--workers", 1).code == 0
