"""What the policies learn from the plant as a whole, period by period, from the past alone."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from planner.backtest.case import Case, Lesson, Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.tuning import tunings
from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData
from planner.rolling.uncertainty.error_model import NOT_FITTED
from planner.rolling.uncertainty.fit import fit_histories
from planner.rolling.uncertainty.fit_items import sampled


def with_lessons(trial: Trial, sample: Iterable[ItemData]) -> Trial:
    """The trial with each period's error model, as a cycle would fit it, and its tuned rule.

    An item with bad data is left out here, and fails when it is replayed.
    """
    cases = []
    parts = []
    for data in sample:
        with suppress(BadData, InvalidProblem):
            if not data.fault:
                case = Case(data, trial)
                parts.append(sampled(case.model.item))
                cases.append(case)
    lessons = []
    model = NOT_FITTED
    for now, tuning in enumerate(tunings(cases, trial.periods)):
        if trial.forecast is not ForecastKind.PERFECT:  # It would find no error, at some cost.
            histories = (case.history_at(now) for case in cases)
            known = list(zip(parts, histories, strict=True))
            model = fit_histories(known, trial.cycles[now], previous=model)
        lessons.append(Lesson(model, tuning))
    return replace(trial, lessons=tuple(lessons))
