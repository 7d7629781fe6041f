"""The columns of `items` that say what to do about forecast error."""

from planner.lotsizing.core.values import shown
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData, is_empty

_TRUTH = {"1": True, "1.0": True, "true": True, "0": False, "0.0": False, "false": False}


def is_buffered(item: ItemParameters) -> bool:
    """Whether the item is planned with its measured errors."""
    word = item.word("buffer") or "measured"
    if word not in ("measured", "none"):
        raise BadData(f'items, buffer: "{word}" is unknown. Use measured or none.')
    return word == "measured"


def is_shrunk(item: ItemParameters) -> bool:
    """Whether the item's forecast may be corrected."""
    word = item.word("shrink") or "true"
    if word not in _TRUTH:
        raise BadData(f"items, shrink: {shown(word)} is unknown. Use true or false.")
    return _TRUTH[word]


def fill_rate_target(item: ItemParameters) -> float | None:
    """The share of demand to serve on time; `None` for an item that has a shortage cost."""
    own = item.number("fill_rate")
    if own is not None and not 0 < own < 1:
        raise BadData(
            f"items, fill_rate: {own} does not fit. Use a share above 0 and below 1, such as 0.98."
        )
    rows = (item.data.settings, *(item.data.scenarios if item.model == "scenarios" else ()))
    if item.has_backlog or any(not is_empty(row.get("lost_sale_cost")) for row in rows):
        return None
    return own or item.rules.fill_rate


def exposed_periods(item: ItemParameters, lead_time: int) -> int:
    """The periods from committing a lot to the end of the one in which it arrives."""
    return lead_time + max(item.schedule.lots_released_within(item.rules.fence), 1)
