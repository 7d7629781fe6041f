"""What would undo an edit: a source that feeds its table, or the next import."""

from dataclasses import dataclass

from planner.service.operator.intent import Conflict
from planner.service.settings import Settings

BY_IMPORT = {
    "items": "An import of items with this item in it replaces the columns that its file has.",
    "resources": "An import of resources with this one in it replaces the columns that it has.",
    "uses": "An import of uses with this item in it replaces all of the item's uses.",
    "stock": "An import of stock replaces a count of the same day, and a later count takes over.",
    "receipts": "An import of receipts with this item in it replaces all of the item's receipts.",
    "customer_orders": "Any import of customer orders replaces all of them, these included.",
}


@dataclass(frozen=True, slots=True)
class Replacement:
    """How edits of a table get lost. One that `is_fed` cannot be edited."""

    is_fed: bool
    sentence: str


def replacement_of(settings: Settings, table: str) -> Replacement:
    if table not in settings.sources:
        return Replacement(False, BY_IMPORT[table])
    return Replacement(
        True,
        f"A source feeds {table.replace('_', ' ')}, and every cycle replaces the table before it "
        "plans. So make the change in the system that it comes from.",
    )


def refuse_if_fed(settings: Settings, table: str) -> None:
    """No plan would ever see such an edit, and the planner would believe that it had."""
    replacement = replacement_of(settings, table)
    if replacement.is_fed:
        raise Conflict(f"{replacement.sentence} Nothing was changed.")
