"""What requests may hold that are about many orders, snoozes or backtests."""

from typing import Annotated

from fastapi import Path
from pydantic import Field

from planner.backtest.forecasts import ForecastKind
from planner.backtest.launcher import MOST_ITEMS, USUAL_ITEMS, BacktestRequest
from planner.service.operator.selections import MAX_SELECTED, Proposal
from planner.store.overview.attention import Attention
from planner.web.parameters import (
    Action,
    AlertsQuery,
    Day,
    Decision,
    LoadingDecision,
    Number,
    Paged,
    Parameters,
    Text,
)

Id = Annotated[int, Field(ge=1, lt=2**63)]
SnoozeId = Annotated[int, Path(ge=1, lt=2**63)]
_LIMIT = f"At most {MAX_SELECTED}."


class AttentionQuery(AlertsQuery):
    only: Attention | None = None


class SnoozesQuery(Paged):
    item: Text | None = None


class SnoozeDecision(Decision):
    cycle_id: Number = Field(description="The cycle that raised the alert.")
    item: Text
    kind: Text
    number: Number | None = Field(None, description="Needed if the item has several of the kind.")


class ProposalsQuery(Parameters):
    """`offset` and `limit` count items, and an item may have several proposals."""

    offset: int = Field(0, ge=0, lt=2**31)
    limit: int = Field(50, ge=1, le=500)
    item: Text | None = None
    until: Day | None = Field(None, description="By default, the end of the fourth period.")


class ProposalKey(Parameters):
    item: Text
    period_start: Day
    level: Number = 1

    @property
    def proposal(self) -> Proposal:
        return Proposal(self.item, self.period_start, self.level)


class CommitSelection(LoadingDecision):
    cycle_id: Number = Field(description="The cycle whose plans propose the orders.")
    proposals: list[ProposalKey] = Field(description=_LIMIT)


class OrderSelection(Parameters):
    order_id: list[Id] = Field([], description=f"Repeat it for each order. {_LIMIT}")


class ReceiveSelection(Decision):
    # Strict, since a JSON true must not pass for order 1.
    order_ids: list[Annotated[int, Field(ge=1, lt=2**63, strict=True)]] = Field(description=_LIMIT)
    date: Day | None = Field(None, description="The day of the receipts. By default, today.")


class NewBacktest(Action):
    first_day: Day | None = Field(None, description="By default, 26 periods are replayed.")
    last_day: Day | None = Field(None, description="By default, the last period's last day.")
    forecast: ForecastKind = ForecastKind.STORED
    items: Number = Field(USUAL_ITEMS, description=f"The sample's size. At most {MOST_ITEMS}.")

    @property
    def request(self) -> BacktestRequest:
        return BacktestRequest(self.first_day, self.last_day, self.forecast, self.items)
