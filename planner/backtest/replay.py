"""One item through the trial, once for each policy."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from planner.backtest.case import Case, Decision, Moment, Trial, Tuning
from planner.backtest.course import Course
from planner.backtest.forecasts import ForecastKind, history_needed
from planner.backtest.heuristics import RULES
from planner.backtest.models.replay import MODELS, ModelReplay, obstacle, replay_model
from planner.backtest.mrp import Mrp
from planner.backtest.planning import Cycle, Hindsight
from planner.backtest.scores import Score, score
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.instance import FORBIDDEN
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.uncertainty.settings import is_buffered

log = logging.getLogger("planner")

_FIXED_RULES = {name: Tuning(name, 0) for name in RULES} | {
    f"{name}+safety-stock": Tuning(name, 1) for name in ("silver-meal", "economic-order-quantity")
}
RIVALS = (*_FIXED_RULES, "tuned-rule")
POLICIES = ("planner", *RIVALS, "hindsight")


@dataclass(frozen=True, slots=True)
class ItemReplay:
    """An item's score under each policy, or why it has none. `notes` qualify the scores."""

    item: str
    scores: dict[str, Score] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    own_model: ModelReplay | None = None
    """A `scenarios` item has both this and `scores`, which are those of a `single` item."""
    left_out: str | None = None
    error: str | None = None


def replay_item(data: ItemData, trial: Trial) -> ItemReplay:
    """Replay one item. Whatever goes wrong with it is its result, not an exception."""
    try:
        if data.fault:
            raise BadData(data.fault)
        item = ItemParameters(data, trial.hindsight_rules)
        if item.model not in ("single", *MODELS):
            raise BadData(f'items, model: "{item.model}" is unknown. Use single, or another model.')
        replay = ItemReplay(data.name)
        # An item that shares a resource counts as single in its group's table instead.
        if item.model in ("single", "scenarios") and not data.sharing:
            replay = _replay(Case(data, trial), item.model)
        if item.model == "single":
            return replay
        if not (reason := obstacle(item, trial)):
            return replace(replay, own_model=replay_model(data, trial))
        if replay.scores:
            note = f"Replayed only as single, not with the scenarios model: {reason}"
            return replace(replay, notes=(*replay.notes, note))
        return replace(replay, left_out=f"{item.model} model: {reason}")
    except (BadData, InvalidProblem) as error:
        return ItemReplay(data.name, error=str(error))
    except Exception as error:
        log.debug("Replaying %r raised.", data.name, exc_info=True, extra={"event": "item.crashed"})
        return ItemReplay(data.name, error=f"The solver failed: {error!r}")


def _replay(case: Case, model: str) -> ItemReplay:
    hindsight = Hindsight(case)
    scores = {"planner": roll(case, Cycle(case))}
    scores |= {name: roll(case, rival(case, name)) for name in RIVALS}
    scores["hindsight"] = score(case, hindsight.production)
    return ItemReplay(case.data.name, scores, tuple(_notes(case, model, scores, hindsight)))


def rival(case: Case, name: str) -> Mrp:
    """One of the `RIVALS`."""
    if name in _FIXED_RULES:
        return Mrp(case, lambda _: _FIXED_RULES[name])
    return Mrp(case, lambda now: case.trial.lesson(now).tuning)


def roll(case: Case, policy: Callable[[Moment], Decision]) -> Score:
    """Let a policy decide at the start of each period, and then let the true demand come."""
    course = Course(case)
    for _ in range(case.trial.periods):
        course.follow(policy(course.moment))
    return course.score()


def _notes(case: Case, model: str, scores: dict[str, Score], hindsight: Hindsight) -> Iterator[str]:
    if model == "scenarios":
        yield "In this table, an item of the scenarios model counts as single, with one forecast"
    yield from case_notes(case, any(each.short for each in scores.values()))
    if not hindsight.is_proven:
        yield "The hindsight plan is not proven best within time_limit"


def case_notes(case: Case, is_short: bool) -> Iterator[str]:
    """What qualifies an item's scores. `is_short` tells whether any policy fell short."""
    trial = case.trial
    if not is_buffered(case.model.item) and trial.forecast is not ForecastKind.PERFECT:
        yield "With buffer = none the planner trusts the forecast, which buffer = measured does not"
    if case.stored:
        yield from case.stored.notes
    if case.uses_forecast:
        yield "The stored forecast is taken as the truth in periods that have no actuals"
    if not case.count.is_real:
        yield f"Stock starts from 0, because there is no count on or before {trial.rules.as_of}"
    if case.history < (needed := history_needed(trial.forecast, trial.rules.periods)):
        length = trial.rules.periods.counted(needed)
        yield f"The first forecasts rest on less than the {length} of demand that they need"
    if case.instance.shortage_rule == FORBIDDEN and is_short:
        yield (
            "Without a lost_sale_cost or backlog_cost, a shortage is charged only its unit cost, "
            "so compare the fill rates too"
        )
