"""An item's forecast by period, each with the override that replaces it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime

from sqlalchemy import Connection

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import DAY, BadData
from planner.rolling.netting.forecast import read_forecasts
from planner.rolling.netting.scenarios import list_scenarios
from planner.rolling.rules import Rules
from planner.service.editing.checks import next_rules
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.editing.lookups import read_forecast_rows
from planner.store.editing.overrides import Override, override_page, overrides_between
from planner.store.editing.rows import digest
from planner.store.queries.paging import Page, PageRequest

_DIGITS = 6


@dataclass(frozen=True, slots=True)
class ForecastCell:
    """One period. `forecast` is null if no row of `forecasts` falls into it, or one is broken.

    `version` changes when the forecast or the override does.
    """

    period_start: date
    forecast: float | None
    override: Override | None
    version: str


@dataclass(frozen=True, slots=True)
class ListedOverride:
    """An override, with the `forecast` that lies beneath it now."""

    item: str
    period_start: date
    period_end: date
    quantity: float
    forecast: float | None
    note: str | None
    actor: str
    changed_at: datetime
    version: str


def grid_rules(connection: Connection, settings: Settings) -> Rules:
    """The rules as of the current cycle, whose periods the pages show; before any, as of today."""
    rules = next_rules(connection, settings)
    cycle = find_cycle(connection)
    return replace(rules, as_of=cycle.as_of) if cycle else rules


def forecast_cells(
    connection: Connection, rules: Rules, item: str, offsets: range
) -> list[ForecastCell]:
    totals = _totals(connection, rules, [item], offsets).get(item, {})
    last = rules.start(offsets.stop) - DAY
    found = overrides_between(connection, item, rules.start(offsets.start), last)
    # One that was set for periods of another kind shows in the first that it touches.
    overrides = {max(rules.offset(each.period_start), offsets.start): each for each in found}
    return [
        ForecastCell(
            rules.start(offset),
            totals.get(offset),
            overrides.get(offset),
            _version(totals.get(offset), overrides.get(offset)),
        )
        for offset in offsets
    ]


def list_overrides(
    connection: Connection, settings: Settings, part: PageRequest, item: str | None, *, past: bool
) -> Page[ListedOverride]:
    """By period and item, from the current cycle's period on. With `past`, from the first."""
    rules = grid_rules(connection, settings)
    since = None if past or find_cycle(connection) is None else rules.start(0)
    page = override_page(connection, part, item, since)
    if not page.rows:
        return Page([], None)
    offsets = [rules.offset(each.period_start) for each in page.rows]
    names = {each.item for each in page.rows}
    totals = _totals(connection, rules, names, range(min(offsets), max(offsets) + 1))
    rows = []
    for each, offset in zip(page.rows, offsets, strict=True):
        forecast = totals.get(each.item, {}).get(offset)
        rows.append(
            ListedOverride(
                item=each.item,
                period_start=each.period_start,
                period_end=each.period_end,
                quantity=each.quantity,
                forecast=forecast,
                note=each.note,
                actor=each.actor,
                changed_at=each.changed_at,
                version=_version(forecast, each),
            )
        )
    return Page(rows, page.next_offset)


def _totals(
    connection: Connection, rules: Rules, names: Collection[str], offsets: range
) -> dict[str, dict[int, float]]:
    """Each item's leading forecast in those periods, as a cycle adds it up."""
    first = rules.start(offsets.start)
    from_first = replace(rules, as_of=first, window=len(offsets))
    totals = {}
    for data in read_forecast_rows(connection, names, first, rules.start(offsets.stop) - DAY):
        with suppress(BadData):  # The item's page names the row.
            found = _leading_totals(data, from_first)
            totals[data.name] = {offset + offsets.start: total for offset, total in found.items()}
    return totals


def _leading_totals(data: ItemData, rules: Rules) -> dict[int, float]:
    # Without its other columns, so that the forecast of an item with a bad cost can be shown.
    terms = {name: data.settings.get(name) for name in ("model", "discontinued_on")}
    item = ItemParameters(replace(data, settings=terms), rules)
    found = read_forecasts(item)
    if not found:
        return {}
    is_plain = "" in found and item.model != "scenarios"
    leading = found[""] if is_plain else list_scenarios(item, found)[0].forecast
    return {offset: round(float(total), _DIGITS) for offset, total in leading.totals.items()}


def _version(forecast: float | None, override: Override | None) -> str:
    return digest((forecast, override and override.quantity))
