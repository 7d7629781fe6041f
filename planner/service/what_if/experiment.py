"""All that a worker needs for a what-if. It never touches the database."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.outline import PlanOutline
from planner.rolling.rules import Rules


@dataclass(frozen=True, slots=True, kw_only=True)
class Experiment:
    """A group as a cycle would read it now, and as it would after the change.

    Attributes:
        item: The one that is asked about, unless it is a resource.
        stored: The plans that a cycle would keep for the items that it finds unchanged.
        failed: The items that the last cycle could not plan.
        error_sample: The items to fit the plant's error model on, if a cycle would fit it anew.
    """

    rules: Rules
    item: str | None
    current: ItemGroup
    new: ItemGroup
    stored: Mapping[str, PlanOutline]
    failed: Collection[str] = ()
    error_sample: Sequence[ItemData] | None = None
