"""A query's "today" is the plant's."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from planner.service.exchange.sources import refresh_sources
from tests.erp import refresh
from tests.plant import week

# At every moment, at least one of these has another date than UTC has.
ZONES = ["Pacific/Kiritimati", "Etc/GMT+12", "Asia/Tokyo", "America/Chicago"]


def fed_date(plant, erp, expression, zone):
    query = f"SELECT 'A' AS item, {expression} AS date, 1 AS quantity FROM demand LIMIT 1"
    refresh(plant, {"stock": erp.source(query)}, timezone=zone)
    return plant.sql("SELECT date FROM stock")[0][0]


def assert_is_today(plant, erp, expression, zone, days=0):
    def today():
        return str(datetime.now(ZoneInfo(zone)).date() + timedelta(days=days))

    before = today()
    assert fed_date(plant, erp, expression, zone) in (before, today()), (expression, zone)


def test_current_date_is_the_plants(sqlite_plant, erp):
    for zone in ZONES:
        for expression in ("CURRENT_DATE", "DATE(CURRENT_TIMESTAMP)"):
            assert_is_today(sqlite_plant, erp, expression, zone)


def test_a_zone_that_the_server_does_not_know_counts_by_its_offset(sqlite_plant, erp, monkeypatch):
    monkeypatch.setattr("planner.store.sources.dialects.Dialect.zone_name", lambda _: "Mars/Base")
    for zone in ZONES[:2]:
        assert_is_today(sqlite_plant, erp, "CURRENT_DATE", zone)


def test_sqlites_own_ways_to_say_now(sqlite_plant, sqlite_erp):
    for zone, own_shift in zip(ZONES, ("+14 hours", "-12 hours"), strict=False):
        for expression in (
            "date('now')",
            "date('NOW', 'localtime')",
            "strftime('%Y-%m-%d', 'now')",
            "date(julianday('now'))",
            "date(strftime('%s', 'now'), 'unixepoch', 'localtime')",
            f"date('now', '{own_shift}')",
        ):
            assert_is_today(sqlite_plant, sqlite_erp, expression, zone)
        assert_is_today(sqlite_plant, sqlite_erp, "date('now', '-1 day')", zone, days=-1)


def test_sqlites_other_dates_are_left_alone(sqlite_plant, sqlite_erp):
    sqlite_erp.sql("CREATE INDEX by_day ON demand (date(due))")
    assert fed_date(sqlite_plant, sqlite_erp, "date(due, '+1 month')", ZONES[1]) == "2027-02-04"


def test_a_moment_in_either_season_falls_on_the_plants_date_on_mariadb(sqlite_plant, mariadb_erp):
    for local in ("2027-01-04 23:30", "2027-07-05 00:30"):
        moment = datetime.fromisoformat(local).replace(tzinfo=ZoneInfo("Europe/Berlin"))
        mariadb_erp.sql(
            "SET STATEMENT time_zone = '+00:00' FOR "
            f"UPDATE demand SET due = '{moment.astimezone(UTC):%Y-%m-%d %H:%M}'"
        )
        assert fed_date(sqlite_plant, mariadb_erp, "due", "Europe/Berlin") == local[:10]


@pytest.mark.parametrize("expression", ["{{today}}", "DATE({{today}})"])
def test_the_placeholder_is_the_cycles_date(sqlite_plant, erp, expression):
    source = erp.source(f"SELECT 'A' AS item, {expression} AS date, 1 AS quantity")
    refresh_sources(
        sqlite_plant.database, sqlite_plant.settings(sources={"stock": source}), week(3)
    )
    assert sqlite_plant.sql("SELECT date FROM stock") == [("2027-01-18",)]
