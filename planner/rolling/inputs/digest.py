"""A name for all that a group is planned from, so that a cycle need not repeat the last one.

If a cycle has the last one's date, settings and inputs, and the orders are as that one left them,
it has nothing to add. The group then keeps all its results, as if it had not been run again. The
`fingerprint` comes later and sees more: that changed rows still make the same problem.
"""

import marshal
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import lru_cache
from hashlib import sha256
from importlib.metadata import version
from operator import attrgetter
from typing import Any

from planner.rolling.inputs.item_data import ItemData, ItemGroup, PlantData, Sharing
from planner.rolling.inputs.packed_rows import PackedRows
from planner.rolling.outcome import Alert, NewOrder
from planner.rolling.rules import Rules

_LEFT_BY_CYCLES = {
    *("first_planned", "previous", "memory", "is_forecast_kept"),
    *("renewed_history", "history"),
}
_NAMED_APART = {"plant", "forecasts", "orders", "past", "sharing"}
# Every other field counts, so one that is added cannot be overlooked.
_rows_of = attrgetter(
    *(each.name for each in fields(ItemData) if each.name not in _LEFT_BY_CYCLES | _NAMED_APART)
)


def inputs_digest(
    group: ItemGroup,
    rules: Rules,
    alerts: Mapping[str, Sequence[Alert]],
    committing: Iterable[NewOrder] = (),
) -> str:
    """Names the group's inputs as they stand once these orders are committed.

    Args:
        alerts: For some items, alerts that the cycle adds to their own.
    """
    parts: list[object] = [_shared_by_all(rules, group.items[0].plant)]
    orders = [_new_order(order) for order in committing]
    for data in group.items:
        basis = data.past.basis if data.past else ""
        sharing = _shared_rows(data.sharing) if data.sharing else None
        forecasts = data.forecasts
        packed = forecasts.texts if isinstance(forecasts, PackedRows) else forecasts
        parts.append((_rows_of(data), packed, basis, sharing, alerts.get(data.name)))
        orders += _standing_orders(data)
    return _digest((parts, sorted(orders)))


def _new_order(order: NewOrder) -> tuple[object, ...]:
    """As `_standing_orders` will give it."""
    days = (order.period_start.toordinal(), order.release_date.toordinal())
    terms = (order.level, *days, order.due_date.toordinal(), float(order.quantity))
    return (order.item, *terms, "open", False, False, ())


def _standing_orders(data: ItemData) -> list[tuple[object, ...]]:
    """Without the ids, and without whether one is still proven: the cycle itself settles both."""
    return [
        (
            data.name,
            order.level,
            order.period_start.toordinal(),
            order.release_date.toordinal(),
            order.due_date.toordinal(),
            float(order.quantity),
            order.status,
            order.reason == "operator",
            order.merged,
            order.receipts,
        )
        for order in data.orders
    ]


def _shared_rows(sharing: Sharing) -> object:
    resources = sharing.resources.values()
    return sharing.uses, [(each.settings, each.calendar, each.closed_days) for each in resources]


@lru_cache(maxsize=4)
def _shared_by_all(rules: Rules, plant: PlantData) -> str:
    rows = {each.name: getattr(plant, each.name) for each in fields(plant)}
    rows["actual_dates"] = sorted(map(repr, plant.actual_dates))  # They come in no order.
    rows["error_model"] = plant.error_model.to_json()
    return _digest((version("lot-planner"), rules, rows))


def _digest(value: Any) -> str:
    try:
        written = marshal.dumps(value, 2)  # Later versions also tell which objects are shared.
    except ValueError:  # It holds more than plain values.
        written = repr(value).encode()
    return sha256(written).hexdigest()[:24]
