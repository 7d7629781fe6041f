"""How far back an item's rows can bear on its plan, so that the store reads no more than that."""

from datetime import date, timedelta

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import MAX_SHELF_LIFE
from planner.rolling.inputs.values import BadData, day, is_empty, whole_number
from planner.rolling.netting.memory import needed_since
from planner.rolling.periods import EARLIEST
from planner.rolling.rules import Rules


def counts_start(rules: Rules) -> date:
    """A cycle needs each level's last count before this day, and all the later ones."""
    return min(rules.start(0), rules.as_of - timedelta(days=7))


def history_start(data: ItemData, rules: Rules) -> date:
    """The start of the first period whose forecasts, actuals, receipts or orders matter.

    It reads only the item's `settings`, `counts`, `first_planned` and `memory`.
    """
    days = [rules.as_of, needed_since(data.memory)]
    if not data.counts or data.settings.get("model") != "single":
        days.append(data.first_planned or date.max)  # A level may have no count.
    shelf_life = data.settings.get("shelf_life")
    try:
        days += [day(counted, "stock, date") for _, counted, _ in data.counts]
        # The arrivals before a count tell how old its stock is.
        ageing = 0 if is_empty(shelf_life) else whole_number(shelf_life, "", most=MAX_SHELF_LIFE)
    except BadData:
        return rules.as_of  # The item is about to fail.
    first = min(rules.offset(min(days)) - ageing, -2 * rules.consume_periods)
    return rules.start(max(first, rules.offset(EARLIEST)))
