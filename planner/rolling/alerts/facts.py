"""What an alert is about, apart from its wording, so that a snooze can tell when that changes.

Most messages say only facts, and serve as their own. A message that also names today's period, an
age or the window's end changes as the dates roll on, so its alert gives `Alert.facts` from here.
"""

import json
from collections.abc import Sequence

from planner.rolling.rules import Rules

_BY_PERIOD = "by period "


def facts_of(*facts: object) -> str:
    """Facts that are the same only if all of them are."""
    return " | ".join(
        f"{fact:.12g}" if isinstance(fact, int | float) else str(fact) for fact in facts
    )


def facts_by_period(rules: Rules, quantities: Sequence[float], subject: str = "") -> str:
    """A quantity for each period of the window, such as a shortage."""
    numbered = enumerate(quantities, rules.now)
    nonzero = [(period, round(float(each), 6)) for period, each in numbered if each]
    return _BY_PERIOD + json.dumps([subject, rules.now, rules.now + len(quantities) - 1, nonzero])


def are_same_facts(earlier: str, later: str) -> bool:
    """Whether a later cycle's facts hold no news.

    Quantities by period are compared where both windows have them. A period that has come into
    the window is news only if it is worse than the last one was: a line that is 20 short every
    week is the same fact next week.

    >>> are_same_facts('by period ["", 1, 2, [[1, 9], [2, 20]]]', 'by period ["", 2, 3, [[2, 20]]]')
    True
    >>> are_same_facts('by period ["", 1, 2, [[1, 9]]]', 'by period ["", 2, 3, [[3, 9]]]')
    False
    """
    if not (earlier.startswith(_BY_PERIOD) and later.startswith(_BY_PERIOD)):
        return earlier == later
    old_subject, _, old_last, old_pairs = json.loads(earlier.removeprefix(_BY_PERIOD))
    subject, first, last, pairs = json.loads(later.removeprefix(_BY_PERIOD))
    old = dict(old_pairs)
    new = dict(pairs)
    in_both = range(first, min(last, old_last) + 1)
    entered = (quantity for period, quantity in pairs if period > old_last)
    return (
        subject == old_subject
        and all(old.get(period) == new.get(period) for period in in_both)
        and all(quantity <= old.get(old_last, 0) for quantity in entered)
    )
