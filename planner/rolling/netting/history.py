"""How far back an item's rows can bear on its plan, so that the store reads no more than that."""

from datetime import date, timedelta

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData, day
from planner.rolling.rules import Rules


def counts_start(rules: Rules) -> date:
    """A cycle needs each level's last count before this day, and all the later ones."""
    return min(rules.start(0), rules.as_of - timedelta(days=7))


def history_start(data: ItemData, rules: Rules) -> date:
    """The start of the first period whose forecasts, actuals, receipts or orders matter.

    It reads only the item's `settings`, `counts`, `first_planned` and `memory`.
    """
    days = [rules.as_of]
    if not data.counts or data.settings.get("model") != "single":
        days.append(data.first_planned or date.max)
    try:
        days += [day(counted, "stock, date") for _, counted, _ in data.counts]
    except BadData:
        return rules.as_of  # The item is about to fail.
    return rules.start(rules.offset(min(days)))
