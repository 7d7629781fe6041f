"""An item's `History`, from what cycles have kept and from its past forecasts and actuals.

A period's forecast is the one that a cycle kept. Where none did, the past rows of `forecasts` stand
in at every lead, as they were when first seen. Its sales are those of the actuals, or the last that
were seen if the plant's actuals have ceased to cover it. Periods are offsets from the current one.
"""

import json
import zlib
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.instance import Floats
from planner.rolling.inputs.item_data import ItemData, PlantData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.past import KeptHistory, Past, PastRows, RenewedHistory
from planner.rolling.inputs.values import BadData
from planner.rolling.netting.actuals import sold_by_period, whole_periods
from planner.rolling.netting.forecast import read_forecasts
from planner.rolling.netting.scenarios import list_scenarios
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.accuracy import accuracy_by_lead
from planner.rolling.uncertainty.history import HISTORY_PERIODS, LEADS, History

_STORED = np.dtype("<f8")
"""A packed history is a table of these: for each period what it sold, and then what it issued."""


def recall(data: ItemData, rules: Rules) -> None:
    """Fill in the item's `history` from its `past`, and `renewed_history` if that has changed.

    A bad value among the old rows becomes the item's `fault`, unless it plans without them.
    """
    past = data.past
    if past is None:
        return
    if past.rows is None:
        assert past.kept
        history = _unpacked(past.kept)
    else:
        try:
            history, is_kept = _renewed(data, rules, past, past.rows)
        except BadData as error:
            if str(data.settings.get("buffer")).strip().lower() != "none":
                data.fault = data.fault or str(error)
            return
        accuracy = accuracy_by_lead(history, is_kept)
        data.renewed_history = RenewedHistory(past.basis, _packed(history), accuracy)
    data.history = None if np.isnan(history.sold).all() else history


def issued_in(item: ItemParameters, past: Past, offsets: range) -> tuple[Floats, NDArray[np.bool_]]:
    """What each of these periods forecast, in units by lead, and whether a cycle kept that.

    The item's forecast rows stand in only for periods among `offsets`.
    """
    issued = _kept_in(past.kept, item.rules, offsets).issued
    stand_ins = np.append(_forecast_rows(item, offsets), np.full(LEADS, np.nan))
    targets = np.arange(len(offsets))[:, None] + np.arange(LEADS)
    is_forecast = ~np.isnan(stand_ins[: len(offsets), None])  # No period before the first row is.
    issued = np.where(np.isnan(issued) & is_forecast, stand_ins[targets], issued)
    is_kept = np.zeros(len(offsets), np.bool_)
    for period_start, text in past.rows.issued if past.rows else ():
        if (offset := item.rules.offset(period_start)) in offsets:
            quantities = json.loads(text)
            issued[offset - offsets.start] = quantities + [np.nan] * (LEADS - len(quantities))
            is_kept[offset - offsets.start] = True
    return issued, is_kept


def _renewed(
    data: ItemData, rules: Rules, past: Past, rows: PastRows
) -> tuple[History, NDArray[np.bool_]]:
    if not data.has_actuals:  # Deleting all of them is how a user makes the planner forget.
        return History(np.empty(0), np.empty((0, LEADS))), np.empty(0, np.bool_)
    offsets = range(-HISTORY_PERIODS[rules.periods.kind], 0)
    item = ItemParameters(replace(data, forecasts=rows.forecasts), rules)
    issued, is_kept = issued_in(item, past, offsets)
    sold = _kept_in(past.kept, rules, offsets).sold
    has_begun = ~np.isnan(sold) | ~np.isnan(issued).all(axis=1)
    totals = sold_by_period(rows.actuals, rules)
    for offset in _whole_periods(data.plant, rules):
        index = offset - offsets.start
        sold[index] = max(totals.get(offset, 0), 0)
        if offset in totals:
            has_begun[index] = True
    # The plant's actuals also cover the time before the item existed, in which it sold nothing.
    first = int(has_begun.argmax()) if has_begun.any() else len(offsets)
    return History(sold[first:].copy(), issued[first:].copy()), is_kept[first:]


@lru_cache(maxsize=4)
def _whole_periods(plant: PlantData, rules: Rules) -> list[int]:
    return whole_periods(plant, rules, HISTORY_PERIODS[rules.periods.kind])


def _forecast_rows(item: ItemParameters, offsets: range) -> Floats:
    """The leading forecast. Outside its first and last row here, the rows may have been deleted."""
    quantities = np.full(len(offsets), np.nan)
    found = read_forecasts(item)
    if not found:
        return quantities
    is_plain = "" in found and item.model != "scenarios"
    totals = (found[""] if is_plain else list_scenarios(item, found)[0].forecast).totals
    if with_rows := [offset for offset in totals if offset in offsets]:
        for offset in range(min(with_rows), max(with_rows) + 1):
            quantities[offset - offsets.start] = item.steps.units(totals.get(offset, 0))
    return quantities


def _kept_in(kept: KeptHistory | None, rules: Rules, offsets: range) -> History:
    """A kept history, cut or padded with NaN to these periods."""
    placed = History(np.full(len(offsets), np.nan), np.full((len(offsets), LEADS), np.nan))
    if kept:
        old = _unpacked(kept)
        places = np.arange(-len(old.sold), 0) + rules.offset(kept.period_start) - offsets.start
        fits = (places >= 0) & (places < len(offsets))
        placed.sold[places[fits]] = old.sold[fits]
        placed.issued[places[fits]] = old.issued[fits]
    return placed


def _packed(history: History) -> bytes:
    table = np.column_stack([history.sold, history.issued]).astype(_STORED)
    return zlib.compress(table.tobytes(), level=1)


def _unpacked(kept: KeptHistory) -> History:
    table = np.frombuffer(zlib.decompress(kept.packed), _STORED).reshape(-1, 1 + LEADS)
    return History(np.array(table[:, 0], np.float64), np.array(table[:, 1:], np.float64, order="C"))
