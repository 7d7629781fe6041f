"""Drop the children that another at the same stock level makes unnecessary.

This is not the shared Pareto filter. That one would treat the peak as a further objective, and keep
a dearer label for its lower peak. Here the peak and the earliness only break ties in cost, and the
order by key lets one comparison settle each label.
"""

from planner.lotsizing.budget.labels.grid import Stages
from planner.lotsizing.budget.labels.label import Label, Labels, copy_label
from planner.lotsizing.core.compiled import borrowing_kernel, inline_step
from planner.lotsizing.core.instance import Ints
from planner.lotsizing.core.tolerances import ROUNDING, TIE

_NONE = -1


@borrowing_kernel
def keep_undominated(
    stages: Stages, t: int, children: Labels, order: Ints, best_at: Ints, kept: Labels
) -> int:
    """Copy stage t's children worth keeping into `kept`, and return their number.

    In `order`, the children of one stock level come by rising expenditure. So each has to improve
    on the best so far, whose place in `kept` is noted in `best_at`.
    """
    stage = stages[t]
    for slot in range(stage.high - stage.low + 1):
        best_at[slot] = _NONE
    count = 0
    for index in order:
        child = children[index]
        slot = child.stock - stage.low
        place = count
        improves = True
        if best_at[slot] != _NONE:
            rival = kept[best_at[slot]]
            spends_the_same = child.expenditure <= rival.expenditure * (1 + TIE)
            improves = _improves(child, rival, spends_the_same)
            if not improves and child.carried >= rival.carried:
                continue
            if improves and spends_the_same and child.carried <= rival.carried:
                place = best_at[slot]  # It dominates its rival, and takes its place.
        copy_label(child, kept[place])
        count = max(count, place + 1)
        if improves:
            best_at[slot] = place
    return count


@inline_step
def _improves(child: Label, rival: Label, spends_the_same: bool) -> bool:
    """Whether the child is cheaper; or else has the lower peak; or else is the later plan."""
    if abs(child.cost - rival.cost) > ROUNDING * rival.cost:
        return bool(child.cost < rival.cost)
    if abs(child.peak - rival.peak) > ROUNDING * rival.peak:
        return bool(child.peak < rival.peak)
    return bool(spends_the_same and child.earliness < rival.earliness)
