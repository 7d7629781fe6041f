"""Labels of the pull recursion that no optimal plan passes through.

Take two labels with the same stock and the same open shipment from the factory. If one's other
open shipments are all no earlier, any future of the other can be moved onto them at no extra
cost. The same holds if they are all no later but have the same rates. Where that label is also
cheaper, the other is dropped.
"""

from collections import defaultdict
from itertools import accumulate
from operator import ge

from planner.lotsizing.chain import pieces
from planner.lotsizing.chain.pull_labels import CLOSED, Label
from planner.lotsizing.chain.pull_terms import PullTerms


class Dominance:
    """Compares each label with the few that are likeliest to beat it."""

    def __init__(self, terms: PullTerms) -> None:
        self._rates = terms.rates
        # Labels are comparable only if they have seen the same receipts and fixed outflows.
        self._events = [[*accumulate(map(bool, row)), 0] for row in terms.changes[:-1]]

    def undominated(self, labels: list[Label]) -> list[Label]:
        """The labels, each without the stocks at which another beats it."""
        groups = defaultdict(list)
        for label in labels:
            level, _ = label.nearest_stock()
            seen = tuple(map(list.__getitem__, self._events, label.clocks))
            groups[label.opened[: level + 2], label.stocks[:level], seen].append(label)
        return [kept for group in groups.values() for kept in self._sifted(group)]

    def _sifted(self, group: list[Label]) -> list[Label]:
        level, _ = group[0].nearest_stock()
        rivals = sorted(
            (label for label in group if CLOSED not in label.opened[level + 1 :]),
            key=lambda label: label.opened,
        )
        if len(group) == 1 or not rivals:
            return group
        depths = range(level + 2, len(self._rates))
        latest = {rival.opened[:depth]: rival for rival in rivals for depth in depths}
        earliest = {self._open_rates(rival): rival for rival in reversed(rivals)}
        kept = []
        for label in group:
            stronger = [
                rival
                for depth in depths
                if (rival := latest.get(label.opened[:depth]))
                and all(map(ge, rival.opened, label.opened))
            ]
            if (rival := earliest.get(self._open_rates(label))) and all(
                map(ge, label.opened, rival.opened)
            ):
                stronger.append(rival)
            stock = label.nearest_stock()[1]
            left = stock.pieces
            for rival in stronger:
                if rival is not label and len(left):
                    left = pieces.unbeaten(left, rival.nearest_stock()[1].pieces)
            if len(left):
                kept.append(
                    label if left is stock.pieces else label.with_stock(level, stock.keeping(left))
                )
        return kept

    def _open_rates(self, label: Label) -> tuple[float, ...]:
        return tuple(map(list.__getitem__, self._rates, label.opened))
