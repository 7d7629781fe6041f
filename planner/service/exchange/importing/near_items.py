"""Names in a file that are nearly those of stored items: ab-1 for AB-1, or 123 for 00123."""

import re
from dataclasses import dataclass, field

from planner.files.request import ImportRequest
from planner.files.wording import listed, quoted
from planner.rolling.near_names import loose_key
from planner.store.importing.item_matching import rename_staged_items
from planner.store.importing.staging import Staged

_CODE_AND_NAME = re.compile(r"\[([^]]+)] .+")
"""How Odoo shows a product."""


@dataclass(frozen=True)
class ItemComparison:
    unknown: list[str] = field(default_factory=list)
    """The file's items that are not stored."""
    near: dict[str, list[str]] = field(default_factory=dict)
    """For some of those, the stored items that differ only in case, spaces, signs or zeros."""
    matched: dict[str, str] = field(default_factory=dict)
    """The names that were replaced by a stored item's."""

    def notes(self, are_added: bool) -> list[str]:
        """`are_added` says whether the import makes items of the unknown names."""
        notes = []
        if self.matched:
            pairs = (f"{quoted(name)} as {quoted(item)}" for name, item in self.matched.items())
            notes.append(f"Read as stored items: {listed(pairs)}.")
        if self.near and are_added:
            notes.append(
                f"New items that may be twins: {self._pairs()}. If they are, merge each with "
                "planner item rename, and pass --match-items the next time."
            )
        elif self.near:
            notes.append(self.about_near_items())
        return notes

    def about_near_items(self) -> str:
        if all(len(stored) > 1 for stored in self.near.values()):
            return f"Not stored items: {self._pairs()}. Write each as the one that it means."
        return f"Not stored items: {self._pairs()}. If they are the same, pass --match-items."

    def _pairs(self) -> str:
        pairs = (
            f"{quoted(name)} is nearly {' or '.join(map(quoted, stored))}"
            for name, stored in self.near.items()
        )
        return listed(pairs, 20)


def compare_items(staged: Staged, request: ImportRequest) -> ItemComparison:
    """Find the staged items that are not stored, and rename those that are to be matched."""
    if "item" not in staged.columns:
        return ItemComparison()
    unknown = unknown_items(staged, request)
    stored = request.plant.item_names() if unknown else frozenset()
    if not stored:
        return ItemComparison(unknown)
    matched = {
        name: match[1]
        for name in unknown
        if (match := _CODE_AND_NAME.fullmatch(name)) and match[1] in stored
    }
    near = _near_items([name for name in unknown if name not in matched], stored)
    if request.options.match_items:
        matched |= {name: items[0] for name, items in near.items() if len(items) == 1}
    if matched:
        rename_staged_items(staged, matched)
    return ItemComparison(
        unknown=[name for name in unknown if name not in matched],
        near={name: items for name, items in near.items() if name not in matched},
        matched=matched,
    )


def unknown_items(staged: Staged, request: ImportRequest) -> list[str]:
    if request.is_one_of_many and request.table.name != "items":
        # The workbook's own items are not stored yet.
        return sorted(staged.items() - request.plant.item_names() - {""})
    return staged.unknown_items()


def _near_items(names: list[str], stored: frozenset[str]) -> dict[str, list[str]]:
    by_key: dict[str, list[str]] = {}
    for item in stored:
        by_key.setdefault(loose_key(item), []).append(item)
    near = {
        name: sorted(i for i in by_key.get(loose_key(name), ()) if not _differ_in_size(name, i))
        for name in names
    }
    return {name: items for name, items in near.items() if items}


def _differ_in_size(one: str, other: str) -> bool:
    """Whether names such as M8x1.25 and M8x12.5 have the same digits, but other numbers."""
    first, second = ([n.lstrip("0") for n in re.findall(r"\d+", name)] for name in (one, other))
    return len(first) == len(second) and first != second
