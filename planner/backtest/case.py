"""One item as every policy meets it: the same demand, stock, supply, costs and rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.backtest.forecasts import ForecastKind
from planner.backtest.issued import issued_forecasts
from planner.backtest.stored import stored_forecasts
from planner.lotsizing.core.instance import Floats, Instance, build_instance
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import NOISE, Amount, day
from planner.rolling.models.single import SingleModel
from planner.rolling.netting.actuals import Actuals
from planner.rolling.netting.shelf import Lot
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.error_model import NOT_FITTED, ErrorModel
from planner.rolling.uncertainty.history import HISTORY_PERIODS, LEADS, SEASON, History


class Tuning(NamedTuple):
    """A rule of thumb, and the multiple of the textbook's safety stock that it keeps."""

    rule: str
    factor: float


class Lesson(NamedTuple):
    """What has been learnt from all items by the start of a period."""

    error_model: ErrorModel = NOT_FITTED
    tuning: Tuning = Tuning("silver-meal", 1)


@dataclass(frozen=True)
class Trial:
    """What is replayed. `rules` are those of the first cycle, dated on its period's first day."""

    rules: Rules
    periods: int
    forecast: ForecastKind
    lessons: Sequence[Lesson] = ()

    def lesson(self, now: int) -> Lesson:
        return self.lessons[now] if self.lessons else Lesson()

    @cached_property
    def hindsight_rules(self) -> Rules:
        """The rules of one plan for all the periods."""
        return replace(self.rules, window=self.periods, extend_window=False, consume_periods=0)

    @cached_property
    def cycles(self) -> list[Rules]:
        return [replace(self.rules, as_of=self.rules.start(t)) for t in range(self.periods)]


@dataclass(slots=True)
class Moment:
    """Where a policy stands at the start of period `now`, in steps."""

    now: int
    stock: int
    """Below 0 it is a backlog."""
    orders: dict[int, int]
    """The committed lots, by period."""
    forecast: list[int]
    lots: Sequence[Lot] = ()
    """Under a shelf life, how old the stock is."""


@dataclass(frozen=True, slots=True)
class Decision:
    """A policy's plan from `now` on, and the lots of it that it commits, by offset from `now`."""

    production: list[int]
    committed: dict[int, int]


class Case:
    """An item over the whole trial. `data` has all its forecasts and actuals, however old."""

    def __init__(self, data: ItemData, trial: Trial) -> None:
        self.trial = trial
        rules = trial.hindsight_rules
        data = replace(
            data,
            settings={**data.settings, "model": "single"},
            orders=[order for order in data.orders if order.period_start < rules.as_of],
            # Today's open orders, holds and memory say nothing of the periods that are replayed.
            customer_orders=(),
            held=(),
            previous=None,
            memory=None,
            history=None,
        )
        stored = SingleModel(ItemParameters(data, rules))
        self.steps = stored.item.steps
        self.count = stored.position.ledger.stock_points[0].count
        forecast = stored.position.forecasts[""].totals
        known = [*forecast, *(rules.offset(day(row[0], "actuals, date")) for row in data.actuals)]
        kind = rules.periods.kind
        self.history = min(-min([0, *known]), HISTORY_PERIODS[kind] + SEASON[kind])
        """How many periods of demand are known before the first."""
        actuals = Actuals(stored.item, rules.start(trial.periods), is_replay=True)
        truth: dict[int, Amount] = {}
        self.uses_forecast = False
        for offset in range(min(-self.history, rules.offset(self.count.day)), trial.periods):
            if actuals.cover(offset):
                sold = actuals.between(offset, rules.start(offset), rules.start(offset + 1))
                truth[offset] = max(sold, 0)
            else:
                truth[offset] = forecast.get(offset, 0)
                self.uses_forecast |= offset >= 0 and truth[offset] > 0
        offsets = range(-self.history, trial.periods)
        self.truth = np.array([truth[offset] for offset in offsets], np.float64)
        """The demand of the history's periods and then the trial's, in steps."""
        self._has_actuals = [actuals.cover(offset) for offset in offsets]
        self.stored = None
        if trial.forecast is ForecastKind.STORED:
            self.stored = stored_forecasts(stored.item, self.history, trial.periods)
        self.data = replace(
            data,
            # What was sold after that day is demand all the same.
            settings={**data.settings, "discontinued_on": None},
            forecasts=[
                ("", rules.start(offset), None, float(self.steps.units(amount)))
                for offset, amount in truth.items()
            ],
            scenarios=(),
        )
        """The item with the true demand as its forecast."""
        self.model = SingleModel(ItemParameters(self.data, rules))
        self.demand = self.model.position.demand[""]
        self.supply = self.model.position.levels[0]
        problem = self.model.problem.in_steps(self.steps.size)
        self.instance: Instance = build_instance(problem, [int(each) for each in problem.demand])

    @cached_property
    def issued(self) -> Floats:
        """What each period of `truth` forecast, in steps, by lead. NaN is no forecast."""
        if self.stored:
            return self.stored.issued
        rules = self.trial.rules
        leads = max(min(rules.window, self.trial.periods), LEADS)
        return issued_forecasts(
            self.trial.forecast, self.truth, leads, rules.periods, self.data.name
        )

    @cached_property
    def whole_forecasts(self) -> list[list[int]]:
        """The same as far as a window or the trial reaches, rounded up on the running total."""
        amounts = np.nan_to_num(self.issued[:, : self.trial.rules.window])
        totals = np.ceil(amounts.cumsum(axis=1) - float(NOISE)).astype(np.int64)
        rows = np.diff(totals, prepend=0).tolist()
        if self.stored:  # It may end before the window does.
            reach = (~np.isnan(self.issued)).sum(axis=1).clip(1).tolist()
            rows = [row[:leads] for row, leads in zip(rows, reach, strict=True)]
        return [row[: len(rows) - period] for period, row in enumerate(rows)]

    @cached_property
    def forecasts(self) -> list[list[int]]:
        """Each cycle's forecast, in whole steps. None reaches past the window or the trial."""
        if self.trial.forecast is ForecastKind.PERFECT:
            window = self.trial.rules.window
            return [self.demand[now : now + window] for now in range(self.trial.periods)]
        return self.whole_forecasts[self.history :]

    def forecast_rows(self, now: int) -> list[float]:
        """A cycle's forecast as a user would have stored it: in units, and not rounded."""
        whole = self.forecasts[now]
        if self.trial.forecast is ForecastKind.PERFECT:
            return [float(self.steps.units(amount)) for amount in whole]
        amounts = self.issued[self.history + now, : len(whole)] * self.steps.size
        return [amount if amount > 0 else 0.0 for amount in amounts.tolist()]

    def history_at(self, now: int) -> History:
        """What a cycle would know at the start of a period of the trial."""
        stop = self.history + now
        first = max(stop - HISTORY_PERIODS[self.trial.rules.periods.kind], 0)
        return History(self._in_units.sold[first:stop], self._in_units.issued[first:stop])

    @cached_property
    def _in_units(self) -> History:
        issued = np.ascontiguousarray(self.issued[:, :LEADS] * self.steps.size)
        sold = self.truth * self.steps.size
        if self.stored:  # A forecast that stands in for the truth would seem to have come true.
            sold = np.where(self._has_actuals, sold, np.nan)
        return History(sold, issued)

    @cached_property
    def end_value(self) -> float:
        """What a unit in stock at the end is worth: the least that a unit can cost.

        So no policy gains by making stock for the end, or by keeping it from a customer. Stock
        with a shelf life is worth nothing, or making what then expires would seem to pay.
        """
        if self.model.item.shelf_life:
            return 0
        problem = self.model.problem
        factors = [tier.factor for tier in problem.discounts]
        if isinstance(problem.unit_cost, int | float):
            least = problem.unit_cost * min(factors, default=1)
        else:
            least = 0 if factors else min(problem.unit_cost)
        if problem.lost_sale_cost is not None:
            least = min(least, problem.lost_sale_cost)
        return float(least)
