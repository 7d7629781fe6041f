import re
import tomllib
from datetime import date
from pathlib import Path
from random import Random

import pytest

from planner.errors import BadInput
from planner.service.settings import Settings, load_settings

EXAMPLE = Path(__file__).parents[2] / "config" / "planner.toml"


def test_flags_beat_variables_which_beat_the_file(monkeypatch):
    Path("planner.toml").write_text("window = 10\nfence = 2\nport = 9000\n", encoding="utf-8-sig")
    monkeypatch.setenv("PLANNER_WINDOW", "20")
    monkeypatch.setenv("PLANNER_FENCE", "3")
    settings = load_settings(window=30, fence=None)
    assert (settings.window, settings.fence, settings.port, settings.period) == (
        30,
        3,
        9000,
        "week",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("windw = 3", 'planner.toml, windw: there is no such setting. Did you mean "window"?'),
        ("window = 0", "planner.toml, window: 0 does not fit"),
        ("period = week", "Correct the TOML"),
        ('schedule = "daily"', '"daily" is not a cron schedule'),
        ('schedule = "0 0 31 2 *"', "is not a cron schedule"),
        ('timezone = "Mars/Base"', '"Mars/Base" is unknown'),
        ("fence = 9", "fence is 9, above the commit_limit of 4"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    Path("planner.toml").write_text(text)
    with pytest.raises(BadInput, match=re.escape(message)):
        load_settings()


def test_an_unknown_variable_is_an_error(monkeypatch):
    monkeypatch.setenv("PLANNER_DATABASE", "x")
    with pytest.raises(BadInput, match=r'PLANNER_DATABASE: .* Did you mean "database_url"'):
        load_settings()


def test_the_example_file_names_every_setting_and_holds_the_defaults():
    text = EXAMPLE.read_text(encoding="utf-8")
    assert [
        key for key in Settings.model_fields if not re.search(rf"(?m)^#? ?\[?{key}\b", text)
    ] == []
    assert tomllib.loads(text)
    assert load_settings(EXAMPLE).model_dump() == Settings().model_dump()


@pytest.mark.parametrize("schedule", ["0 5 * * * *", "0 0 5 * * *", "* 5 * * * 2027", "0 5 * *"])
def test_a_schedule_needs_five_fields(schedule):
    with pytest.raises(BadInput, match="it needs five fields"):
        load_settings(schedule=schedule)


def test_damaged_settings_are_read_or_refused_with_a_message():
    random = Random(28)
    values = ["nan", "-inf", "9" * 5000, "[" * 2000, '"\\u0000"', '"² ٣ * * *"', '"*/0 * * * *"']
    values += ["{a = {b = 1}}", "[[1]]", "1979-05-27", '"../x"', '""', "true", "1e400", "-1", '"é"']
    texts = [f"{key} = {value}".encode() for key in Settings.model_fields for value in values]
    texts = random.sample(texts, 250)
    for _ in range(100):
        text = bytearray(EXAMPLE.read_bytes().replace(b"\n# [", b"\n["))
        for _ in range(3):
            text[random.randrange(len(text))] = random.choice(b'\n\0\xff"[]=#.9 ')
        texts.append(bytes(text))
    refusals = []
    for text in [*texts, b"#" * 2_000_000]:
        Path("planner.toml").write_bytes(text)
        try:
            load_settings().today()
        except BadInput as refusal:
            refusals.append(str(refusal))
    assert 200 < len(refusals) < len(texts)
    assert [text for text in refusals if not text.startswith(("planner.toml", "Settings"))] == []


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ('"Mon - Fri"', {0, 1, 2, 3, 4}),
        ('"sun-thu"', {6, 0, 1, 2, 3}),
        ('"mon-tues, saturday"', {0, 1, 5}),
        ('["mon", "wed-thu"]', {0, 2, 3}),
    ],
)
def test_working_days_are_names_and_ranges(text, days):
    Path("planner.toml").write_text(f"working_days = {text}\nweek_start = 'Sun'")
    rules = load_settings().rules(date(2027, 1, 4))
    assert (rules.working_days, rules.start(0)) == (days, date(2027, 1, 3))


@pytest.mark.parametrize(
    "line",
    ['working_days = "mo-fr"', "working_days = 5", "working_days = []", 'week_start = "sonntag"'],
)
def test_a_day_that_is_not_understood_is_named(line):
    Path("planner.toml").write_text(line)
    with pytest.raises(BadInput, match=r"planner.toml, w\w+: .*(not a weekday|names no day)"):
        load_settings()
