"""Settings: from flags, then `PLANNER_*` variables, then a TOML file, then defaults."""

import os
import re
import tomllib
from datetime import UTC, date, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from planner.errors import BadInput
from planner.rolling.periods import WEEKDAYS, Periods
from planner.rolling.rules import Rules
from planner.service.time_zone import machine_zone
from planner.service.weekdays import parse_weekday, parse_weekdays

DEFAULT_FILE = Path("planner.toml")
_FILE_BYTES = 1_000_000
_EVERY_FEW_SECONDS = re.compile(r"\*(/[0-9]+)?( \*){5}")
"""The one schedule with a field for seconds that is allowed, for trials."""


class Source(BaseModel):
    """A SELECT on another database that feeds one input table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    url: str = Field(repr=False)
    query: str
    allow_empty: bool = False


class Credential(BaseModel):
    """What one person or system signs in with. `act` includes reading."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    secret: str = Field(min_length=12, repr=False)
    role: Literal["read", "act"] = "read"


class Settings(BaseSettings):
    """`config/planner.toml` explains each setting."""

    model_config = SettingsConfigDict(
        env_prefix="PLANNER_", env_nested_delimiter="__", env_ignore_empty=True, frozen=True
    )

    database_url: str = Field("sqlite:///planner.db", repr=False)
    schedule: str = "0 5 * * *"
    timezone: str | None = None
    period: Literal["day", "week", "month"] = "week"
    week_start: str = "monday"
    working_days: str = "mon-sun"
    consume_periods: int = Field(0, ge=0, le=3660)
    window: int = Field(52, ge=1, le=3660)
    fence: int = Field(1, ge=0)
    commit_limit: int = Field(4, ge=0)
    extend_window: bool = True
    assume_received: bool = True
    alternatives: int = Field(20, ge=1, le=1000)
    time_limit: float = Field(10, gt=0, le=86_400)
    stale_after: int = Field(8, ge=1)
    min_saving: float = Field(1, gt=0)
    fill_rate: float = Field(0.98, gt=0, lt=1)
    lease_seconds: float = Field(120, gt=0, le=86_400)
    host: str = "127.0.0.1"
    port: int = Field(8080, ge=0, le=65535)
    allowed_hosts: list[str] = []
    credentials: dict[str, Credential] = {}
    proxy_signs_in: bool = False
    proxy_user_header: str | None = Field(None, pattern=r"^[A-Za-z0-9_-]+$")
    workers: int | None = Field(None, ge=1, le=1024)
    worker_memory_mb: int = Field(2048, ge=256, le=2**24)
    what_if_seconds: float = Field(60, gt=0, le=3600)
    dask_address: str | None = None
    workers_connect: Literal["auto", "always", "never"] = "auto"
    worker_database_url: str | None = Field(None, repr=False)
    retention_days: int = Field(30, ge=1, le=36_500)
    overdue_minutes: float = Field(60, gt=0, le=525_600)
    webhook_url: str | None = Field(None, repr=False)
    log_format: Literal["text", "json"] = "text"
    source_seconds: float = Field(300, gt=0, le=86_400)
    sources: dict[str, Source] = {}

    @field_validator("schedule")
    @classmethod
    def _standard_cron(cls, schedule: str) -> str:
        fields = schedule.split()
        try:
            # Some programs read a sixth field as the year, and cronsim reads the first as seconds.
            if len(fields) != 5 and not _EVERY_FEW_SECONDS.fullmatch(" ".join(fields)):
                raise ValueError(f"it needs five fields, and has {len(fields)}")
            next(CronSim(schedule, datetime.now(UTC)))
        except (CronSimError, ValueError, StopIteration) as error:
            raise ValueError(
                f'"{schedule}" is not a cron schedule ({str(error) or "it never fires"}). '
                'Give minute, hour, day, month and weekday, such as "0 5 * * 1-5"'
            ) from None
        return schedule

    @field_validator("week_start")
    @classmethod
    def _known_weekday(cls, name: str) -> str:
        return WEEKDAYS[parse_weekday(name)]

    @field_validator("working_days", mode="before")
    @classmethod
    def _known_weekdays(cls, days: object) -> str:
        text = ",".join(map(str, days)) if isinstance(days, list) else str(days)
        parse_weekdays(text)
        return text

    @field_validator("credentials")
    @classmethod
    def _distinct_credentials(cls, credentials: dict[str, Credential]) -> dict[str, Credential]:
        if any(not name or ":" in name for name in credentials):
            raise ValueError(
                "a name is empty or holds a colon, which no browser can send. Rename it"
            )
        if len({each.secret for each in credentials.values()}) < len(credentials):
            raise ValueError("two names share a secret, so the log could not tell them apart")
        return credentials

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'"{name}" is unknown. Use a name such as Europe/Berlin') from None

    @field_validator("webhook_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url and not re.fullmatch(r"https?://(?![/?#])[!-~]+", url):
            raise ValueError("this is not a web address. Use http:// or https://, with no spaces")
        return url

    @model_validator(mode="after")
    def _fence_within_limit(self) -> Self:
        if self.fence > self.commit_limit:
            raise ValueError(
                f"fence is {self.fence}, above the commit_limit of {self.commit_limit}. "
                "Lower the fence or raise the limit"
            )
        return self

    @model_validator(mode="after")
    def _one_way_to_sign_in(self) -> Self:
        if self.proxy_signs_in and self.credentials:
            raise ValueError(
                "proxy_signs_in lets in whoever the proxy forwards, so the credentials would guard "
                "nothing. Remove one of the two"
            )
        if self.proxy_user_header and not self.proxy_signs_in:
            raise ValueError(
                "proxy_user_header needs proxy_signs_in = true. Set it, or remove this"
            )
        return self

    @property
    def zone(self) -> ZoneInfo:
        """The plant's time zone."""
        return ZoneInfo(self.timezone) if self.timezone else machine_zone()

    def today(self, now: datetime | None = None) -> date:
        """The date at the plant."""
        return (now or datetime.now(UTC)).astimezone(self.zone).date()

    @property
    def periods(self) -> Periods:
        return Periods(self.period, parse_weekday(self.week_start))

    def rules(self, as_of: date) -> Rules:
        """What a cycle on that date plans by."""
        shared = {name: getattr(self, name) for name in Rules.SETTINGS}
        return Rules(
            as_of=as_of,
            periods=self.periods,
            working_days=parse_weekdays(self.working_days),
            consume_periods=self.consume_periods,
            fill_rate=self.fill_rate,
            **shared,
        )


def load_settings(file: Path | None = None, **flags: Any) -> Settings:
    """The settings in force, or `BadInput`. A flag that is `None` was not given."""
    named = file or os.environ.get("PLANNER_CONFIG")
    path = Path(named or DEFAULT_FILE)
    stored = _read(path) if named or os.path.exists(path) else {}
    given = {key: value for key, value in flags.items() if value is not None}
    for variable in os.environ:
        key = variable.lower().removeprefix("planner_").partition("__")[0]
        if variable.startswith("PLANNER_") and key != "config" and not key.startswith("test_"):
            _require_known(key, variable)
    for key in stored:
        _require_known(key, f"{path}, {key}")
    try:
        variables = EnvSettingsSource(Settings)()
        return Settings(**_merged(_merged(stored, variables), given))
    except (SettingsError, RecursionError) as error:
        raise BadInput(f"A PLANNER_ variable is not valid JSON: {error}.") from None
    except ValidationError as error:
        places = {key: f"{path}, {key}" for key in stored}
        places |= {key: f"PLANNER_{key.upper()}" for key in variables}
        places |= {key: f"--{key.replace('_', '-')}" for key in given}
        raise BadInput("\n".join(_fault(fault, places) for fault in error.errors())) from None


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(_FILE_BYTES + 1)
        if len(raw) > _FILE_BYTES:
            raise BadInput(f"{path}: this is over 1 MB, so it is no settings file. Check the path.")
        is_utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads(raw.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}. Check the path of the settings file.") from None
    except UnicodeDecodeError:
        raise BadInput(f"{path}: the text is not UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{path}: {error}. Correct the TOML; text needs quotes.") from None
    except (RecursionError, ValueError):
        raise BadInput(f"{path}: a value is too long or too deeply nested. Correct it.") from None


def _require_known(key: str, place: str) -> None:
    if key not in Settings.model_fields:
        near = get_close_matches(key, Settings.model_fields, 1)
        remedy = f'Did you mean "{near[0]}"?' if near else "Remove it."
        raise BadInput(f"{place}: there is no such setting. {remedy}")


def _merged(low: dict[str, Any], high: dict[str, Any]) -> dict[str, Any]:
    merged = dict(low)
    for key, value in high.items():
        both = isinstance(value, dict) and isinstance(low.get(key), dict)
        merged[key] = _merged(low[key], value) if both else value
    return merged


def _fault(fault: Any, places: dict[str, str]) -> str:
    first, *rest = [str(step) for step in fault["loc"]] or ["Settings"]
    place = ".".join([places.get(first, first), *rest])
    if fault["type"] == "value_error":
        return f"{place}: {fault['ctx']['error']}."
    # Nested settings and addresses can hold passwords, so their values are never repeated.
    secret = rest or first.endswith("url") or first in ("sources", "credentials", "Settings")
    value = "the value" if secret else f"{fault['input']!r:.80}"
    return f"{place}: {value} does not fit. {fault['msg']}."
