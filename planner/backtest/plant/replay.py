"""One group through the trial, once for each policy."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from planner.backtest.case import Trial
from planner.backtest.plant.case import GroupCase
from planner.backtest.plant.course import GroupCourse, GroupScore
from planner.backtest.plant.policies import GroupCycle, GroupPolicy, ShiftingRule
from planner.backtest.replay import RIVALS, case_notes
from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.alerts.plan import NOTABLE_GAP
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData

log = logging.getLogger("planner")

PLANNER = "planner"
_AS_SINGLE = "In this table, an item of another model counts as single, with one stock point"
_UNPROVEN = (
    f"Some of the planner's plans have a gap above {NOTABLE_GAP:.0%}, so a larger time_limit may "
    "save more"
)


@dataclass(frozen=True, slots=True)
class GroupReplay:
    """A group's score under each policy. `notes` count the items that each is about."""

    items: int = 0
    resources: int = 0
    scores: dict[str, GroupScore] = field(default_factory=dict)
    notes: Counter[str] = field(default_factory=Counter)
    errors: dict[str, str] = field(default_factory=dict)


def replay_group(items: Sequence[ItemData], trial: Trial) -> GroupReplay:
    """Replay one group. Whatever goes wrong with it is its result, not an exception."""
    try:
        return _replay(GroupCase(items, trial))
    except (BadData, InvalidProblem) as error:
        text = f"Its group cannot be replayed. {error}"
    except Exception as error:
        log.debug("Replaying a group raised.", exc_info=True, extra={"event": "item.crashed"})
        text = f"The solver failed: {error!r}"
    return GroupReplay(errors={data.name: text for data in items})


def roll(group: GroupCase, policy: GroupPolicy) -> GroupCourse:
    """Let a policy decide at the start of each period, and then let the true demand come."""
    course = GroupCourse(group)
    for _ in range(group.trial.periods):
        course.follow(policy(course.moment))
    return course


def _replay(group: GroupCase) -> GroupReplay:
    if not group.cases:
        return GroupReplay(errors=group.errors)
    cycle = GroupCycle(group)
    scores = {PLANNER: roll(group, cycle).score()}
    scores |= {name: roll(group, ShiftingRule(group, name)).score() for name in RIVALS}
    is_short = any(each.items.short for each in scores.values())
    notes = Counter(note for case in group.cases for note in case_notes(case, is_short))
    notes[_AS_SINGLE] = group.other_models
    notes[_UNPROVEN] = len(group.cases) if cycle.worst_gap > NOTABLE_GAP else 0
    return GroupReplay(len(group.cases), len(group.resources), scores, +notes, group.errors)
