"""An item with its own model as every policy meets it, and the rows that its cycles read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto

from planner.backtest.case import Case, Trial
from planner.backtest.models.limits import limit_of
from planner.backtest.models.stock_points import stock_points
from planner.lotsizing.core.instance import DEMAND
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.rolling.inputs.item_data import ItemData, Order, Rows
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import DAY, round_up
from planner.rolling.models import model_for
from planner.rolling.models.base import AnyModel
from planner.rolling.models.budget import BudgetModel
from planner.rolling.netting.forecast import Forecast, read_forecasts
from planner.rolling.netting.scenarios import list_scenarios


class View(Enum):
    """Which of a `scenarios` item's forecasts a policy plans for. Any other item has one."""

    ALL = auto()
    MOST_PROBABLE = auto()
    EXPECTED = auto()
    HIGHEST = auto()


@dataclass(frozen=True, slots=True)
class Books:
    """What a policy has done so far, in steps."""

    orders: list[dict[int, int]]
    """Each level's committed lots, by period."""
    counts: list[list[int]]
    """Each period's opening stock at each level. Below 0 it is a backlog."""


class ModelCase:
    """An item over the whole trial. Its demand and forecasts are those that a `single` item has."""

    def __init__(self, data: ItemData, trial: Trial) -> None:
        self.trial = trial
        rules = trial.hindsight_rules
        item = ItemParameters(data, rules)
        self.model = item.model
        self.steps = item.steps
        last_level = max(len(data.levels), 1) if item.model == "chain" else 1
        counts = [(1, *row[1:]) for row in data.counts if (row[0] or 1) == last_level]
        # One view reaches back to the last count. The other has no stock to net its demand with.
        bare = replace(data, counts=counts, receipts=(), open_receipts=(), orders=())
        counted = Case(bare, trial)
        self.single = Case(replace(bare, counts=[(1, rules.as_of, 0)]), trial)
        self.is_counted = counted.count.is_real
        self._differences = _differences(item) if item.model == "scenarios" else {"": {}}
        self._data = replace(
            counted.data,
            settings={**counted.data.settings, "model": item.model},
            forecasts=[
                (name, *row[1:]) for name in self._differences for row in counted.data.forecasts
            ],
            scenarios=data.scenarios,
            counts=data.counts,
            receipts=data.receipts,
            open_receipts=data.open_receipts,
            orders=[order for order in data.orders if order.period_start < rules.as_of],
        )
        whole = model_for(ItemParameters(self._data, rules))
        self.levels = whole.position.levels
        self.owed = max(round_up(-whole.position.credit), 0)
        """The backlog at the start."""
        self.demand = self.single.demand
        self.limit = limit_of(whole.problem, trial.rules.window)
        self.probabilities: Sequence[float] = (1,)
        if isinstance(whole.problem, ScenariosProblem):
            self.probabilities = whole.problem.probabilities
        self.points = [stock_points(whole.problem, each) for each in range(len(self.probabilities))]
        """The levels over the whole trial, with the true demand, at each scenario's costs."""
        for points in self.points:
            points[-1].quantities[DEMAND] = self.demand
            points[-1].quantities[DEMAND, 0] += self.owed
        self._has_blocks = isinstance(whole, BudgetModel) and item.word("block") is not None
        self._earlier_counts, self._earlier_orders = self._before_trial(whole)

    @property
    def has_spread(self) -> bool:
        """Whether the scenarios' demands differ anywhere in the trial."""
        return any(any(each.values()) for each in self._differences.values())

    def cycle_model(self, now: int, books: Books, view: View) -> AnyModel:
        """The item as the cycle of a period nets it, from that morning's counts."""
        rules = self.trial.cycles[now]
        units = self.steps.units
        since = self._block_start(now)
        counts = [
            (level, self._start(period), units(stock))
            for period in range(since, now + 1)
            for level, stock in enumerate(books.counts[period], 1)
        ]
        orders = [
            self._order(level, period, lot)
            for level, lots in enumerate(books.orders, 1)
            for period, lot in lots.items()
            if period + self.levels[level - 1].lead_time >= since
        ]
        forecasts = self._forecasts(now, view)
        scenarios = self._data.scenarios
        if view is not View.ALL:
            scenarios = [
                {**row, "probability": 1} for row in scenarios if row["scenario"] in forecasts
            ]
        data = replace(
            self._data,
            forecasts=[
                (name, self._start(period), None, amount)
                for name, amounts in forecasts.items()
                for period, amount in enumerate(amounts, now)
            ],
            scenarios=scenarios,
            counts=counts if since else [*self._earlier_counts, *counts],
            orders=orders if since else [*self._earlier_orders, *orders],
            actuals=(),
            has_actuals=False,
            receipts=[
                (level, self._start(period), units(amount))
                for level, position in enumerate(self.levels, 1)
                for period, amount in enumerate(position.receipts[now:], now)
                if amount
            ],
            open_receipts=(),
            plant=replace(self._data.plant, error_model=self.trial.lesson(now).error_model),
            history=self.single.history_at(now),
        )
        return model_for(ItemParameters(data, rules))

    def _start(self, period: int) -> date:
        return self.trial.rules.start(period)

    def _block_start(self, now: int) -> int:
        """A budget's cycle reads back to here, to find what its block has spent."""
        if not (self.limit and self._has_blocks):
            return now
        return max(start for start in self.limit.block_starts if start <= now)

    def _forecasts(self, now: int, view: View) -> dict[str, list[float]]:
        """Each scenario is the period's forecast, moved by that scenario's stored difference."""
        issued = self.single.forecast_rows(now)
        scenarios = {
            name: [
                max(amount + moves.get(period, 0), 0) for period, amount in enumerate(issued, now)
            ]
            for name, moves in self._differences.items()
        }
        if view is View.ALL:
            return scenarios
        leading = next(iter(scenarios))
        if view is View.MOST_PROBABLE:
            return {leading: scenarios[leading]}
        if view is View.HIGHEST:
            return {leading: max(scenarios.values(), key=sum)}
        expected = [
            sum(chance * amount for chance, amount in zip(self.probabilities, amounts, strict=True))
            for amounts in zip(*scenarios.values(), strict=True)
        ]
        return {leading: [round(amount, 9) for amount in expected]}

    def _order(self, level: int, period: int, lot: int) -> Order:
        """Its receipt is on record, so that no count is read as a sign that it is late or early."""
        start = self._start(period)
        due = self._start(period + self.levels[level - 1].lead_time)
        quantity = self.steps.units(lot)
        order_id = period * len(self.levels) + level
        return Order(order_id, level, start, start, due, quantity, receipts=((due, quantity),))

    def _before_trial(self, whole: AnyModel) -> tuple[Rows, list[Order]]:
        """The counts and orders that tell what the first block had spent before the trial.

        What those orders have still to bring is among the receipts, so here they have all come.
        """
        if not isinstance(whole, BudgetModel):
            return (), []
        units = self.steps.units
        days = [self._start(period) for period in range(1 - whole.block_age, 0)]
        counts = [(1, day, units(whole.position.ledger.past_stock(day))) for day in days]
        eve = self._start(0) - DAY
        orders = [
            replace(each.order, order_id=-number, status="received", receipts=((eve, total),))
            for number, each in enumerate(whole.position.deliveries, 1)
            if (total := units(each.total))
        ]
        return counts, orders


def _differences(item: ItemParameters) -> Mapping[str, Mapping[int, float]]:
    """How far each scenario lies from the item's usual forecast, in units, most probable first.

    They differ only in the periods that the rows of both span.
    """
    stored = read_forecasts(item)
    scenarios = list_scenarios(item, stored)
    usual = stored.get("") or scenarios[0].forecast

    def difference(other: Forecast) -> dict[int, float]:
        first = max(min(each.totals, default=0) for each in (usual, other))
        last = min(usual.last_period, other.last_period, item.rules.window - 1)
        return {
            period: float(
                item.steps.units(other.totals.get(period, 0) - usual.totals.get(period, 0))
            )
            for period in range(max(first, 0), last + 1)
        }

    return {scenario.name: difference(scenario.forecast) for scenario in scenarios}
