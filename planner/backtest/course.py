"""An item's stock and orders under one policy, as the trial's periods pass."""

from planner.backtest.case import Case, Decision, Moment
from planner.backtest.scores import Score, score
from planner.lotsizing.core.instance import BACKLOG
from planner.rolling.inputs.values import round_down
from planner.rolling.netting.shelf import Shelf, newest


class Course:
    """It shows a policy each `moment` in turn, and `follow`s its decision."""

    def __init__(self, case: Case) -> None:
        self.case = case
        opening_stock = case.supply.opening_stock
        opening_lots = case.model.position.ledger.stock_points[0].shelf.lots
        self._shelf = Shelf(
            case.trial.rules,
            opening_stock,
            newest(opening_lots, opening_stock),
            case.model.item.shelf_life,
            loses_shortfall=case.instance.shortage_rule != BACKLOG,
        )
        self._now = 0
        self._orders: dict[int, int] = {}
        self._last_plan: list[int] = []
        self._planned = 0
        self._changed = 0

    @property
    def stock(self) -> int:
        """In steps, between two periods. Below 0 it is a backlog."""
        return round_down(self._shelf.amount)

    @property
    def moment(self) -> Moment:
        forecast = self.case.forecasts[self._now]
        return Moment(self._now, self.stock, self._orders, forecast, self._shelf.lots)

    def follow(self, decision: Decision) -> None:
        """Commit the decision's lots, and let the period's supply and true demand come."""
        now = self._now
        supply = self.case.supply
        shelf = self._shelf
        for offset, lot in decision.committed.items():
            self._orders[now + offset] = lot
        for old, new in zip(self._last_plan[1:], decision.production, strict=False):
            self._planned += old + new
            self._changed += abs(old - new)
        self._last_plan = decision.production
        today = self.case.trial.cycles[now].as_of
        shelf.move(today, supply.receipts[now] + self._orders.get(now - supply.lead_time, 0))
        shelf.sell(today, self.case.demand[now], is_recorded=True)
        shelf.drop_shortfall()
        shelf.expire(now + 1)
        self._now += 1

    def score(self) -> Score:
        production = [self._orders.get(period, 0) for period in range(self.case.trial.periods)]
        return score(self.case, production, self._planned, self._changed)
