"""What a route works with, and the actions that the forms and the API both offer."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from planner.backtest.launcher import BacktestLauncher
from planner.service.background.questions import InBackground
from planner.service.daemon.launcher import Launcher
from planner.service.exchange.uploads import Uploaded, Uploads
from planner.service.operator import adoption, decisions
from planner.service.operator.intent import DecisionOutcome
from planner.service.operator.renaming import Renaming, rename_item
from planner.service.settings import Settings
from planner.store.database import Database
from planner.web import parameters
from planner.web.access import User
from planner.web.upload_parameters import Upload


@dataclass(frozen=True, slots=True)
class RequestContext:
    """The service's parts and who is asking. A route gets it by a parameter of type `Context`."""

    request: Request
    database: Database
    settings: Settings
    launcher: Launcher
    user: User

    @property
    def runner(self) -> InBackground:
        """Where what-ifs and explanations are solved."""
        runner: InBackground = self.request.app.state.runner
        return runner

    @property
    def backtests(self) -> BacktestLauncher:
        launcher: BacktestLauncher = self.request.app.state.backtests
        return launcher

    def adopt(self, asked: parameters.AdoptDecision) -> DecisionOutcome:
        return adoption.adopt(
            self.database,
            self.settings,
            asked.item,
            asked.alternative,
            asked.intent(self.user.name),
            periods=asked.periods,
            amend=asked.amend,
        )

    def commit(self, asked: parameters.CommitDecision) -> DecisionOutcome:
        intent = asked.intent(self.user.name)
        return decisions.commit_proposed(
            self.database, self.settings, asked.item, asked.period_start, asked.level, intent
        )

    def reopen(self, asked: parameters.PeriodDecision) -> DecisionOutcome:
        intent = asked.intent(self.user.name)
        return decisions.reopen_period(
            self.database, asked.item, asked.period_start, asked.level, intent
        )

    def change_order(
        self, order_id: int, action: str, asked: parameters.OrderDecision
    ) -> DecisionOutcome:
        intent = asked.intent(self.user.name)
        return decisions.decide_order(
            self.database, self.settings, order_id, action, asked.quantity, asked.date, intent
        )

    def rename(self, asked: parameters.Rename) -> Renaming:
        intent = asked.intent(self.user.name)
        return rename_item(
            self.database, self.settings, asked.item, asked.new_name, intent, dry_run=asked.dry_run
        )

    def start_cycle(self, asked: parameters.NewCycle) -> DecisionOutcome:
        return self.launcher.start(asked.intent(self.user.name), asked.as_of)

    @property
    def uploads(self) -> Uploads:
        uploads: Uploads = self.request.app.state.uploads
        return uploads

    def upload(self, asked: Upload) -> Uploaded:
        intent = asked.intent(self.user.name)
        return self.uploads.import_at_once(
            asked.table, asked.file.file, asked.name, asked.options, intent
        )


async def _request_context(request: Request) -> RequestContext:
    # It is async so that FastAPI does not spend a thread on it.
    shared = request.app.state
    return RequestContext(
        request, shared.database, shared.settings, shared.launcher, request.state.user
    )


Context = Annotated[RequestContext, Depends(_request_context)]
