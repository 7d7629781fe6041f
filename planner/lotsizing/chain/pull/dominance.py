"""Labels of the pull recursion that no optimal plan passes through.

Take two labels with the same stock and the same open shipment out of the nearest stock. If one's
other open shipments are all no earlier, any future of the other can be moved onto them at no extra
cost. The same holds if they are all no later but have the same rates, except that under
`max_stock` an earlier shipment to the last level has less room. Where that label is also cheaper,
the other is dropped.
"""

from collections import defaultdict
from itertools import accumulate
from operator import ge, getitem

from planner.lotsizing.chain.pull.labels import CLOSED, Label
from planner.lotsizing.chain.pull.terms import PullTerms
from planner.lotsizing.core.piecewise import pruning


class Dominance:
    """Compares each label with the few that are likeliest to beat it."""

    def __init__(self, terms: PullTerms) -> None:
        self._rates = terms.rates
        self._has_max_stock = terms.shelf is not None
        # Labels are comparable only if they have seen the same receipts and fixed outflows. A
        # clock of −1 reads the 0 at the end.
        self._changes_seen = [[*accumulate(map(bool, row)), 0] for row in terms.changes[:-1]]

    def undominated(self, labels: list[Label]) -> list[Label]:
        """The labels, each without the stocks at which another beats it."""
        groups = defaultdict(list)
        for label in labels:
            level, _ = label.nearest_stock()
            seen = tuple(map(getitem, self._changes_seen, label.clocks))
            groups[label.shipments[: level + 2], label.stocks[:level], seen].append(label)
        return [kept for group in groups.values() for kept in self._sifted(group)]

    def _sifted(self, group: list[Label]) -> list[Label]:
        level, _ = group[0].nearest_stock()
        rivals = [label for label in group if CLOSED not in label.shipments[level + 1 :]]
        if len(group) == 1 or not rivals:
            return group
        rivals.sort(key=lambda rival: rival.shipments)
        # For each start of the list of shipments, the rival whose others are the latest.
        lengths = range(level + 2, len(self._rates))
        latest = {rival.shipments[:length]: rival for rival in rivals for length in lengths}
        earliest = {self._open_rates(rival): rival for rival in reversed(rivals)}
        kept = []
        for label in group:
            stronger = []
            for length in lengths:
                rival = latest.get(label.shipments[:length])
                if rival and _ships_no_earlier(rival, label):
                    stronger.append(rival)
            rival = earliest.get(self._open_rates(label))
            if rival and _ships_no_earlier(label, rival):
                stronger.append(rival)
            if rest := _unbeaten_part(label, stronger):
                kept.append(rest)
        return kept

    def _open_rates(self, label: Label) -> tuple[float, ...]:
        """What a label must share with one that ships no later, to be beaten by it."""
        rates = tuple(map(getitem, self._rates, label.shipments))
        return (*rates, label.shipments[-1]) if self._has_max_stock else rates


def _ships_no_earlier(label: Label, other: Label) -> bool:
    return all(map(ge, label.shipments, other.shipments))


def _unbeaten_part(label: Label, rivals: list[Label]) -> Label | None:
    level, stock = label.nearest_stock()
    rest = stock.function
    for rival in rivals:
        if rival is not label and len(rest):
            _, rival_stock = rival.nearest_stock()
            rest = pruning.undominated(rest, rival_stock.function)
    if rest is stock.function:
        return label  # The same curve, so that labels which share it can still be merged.
    return label.with_stock(level, stock.keeping(rest)) if len(rest) else None
