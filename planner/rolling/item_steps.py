"""The steps that an item takes in a cycle, whether it is planned alone or in a group."""

import logging
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.alerts.demand import demand_alerts
from planner.rolling.alerts.stock import stock_alerts
from planner.rolling.alerts.supply import late_supply_alerts, supply_alerts
from planner.rolling.figures import plan_figures
from planner.rolling.fingerprint import Fingerprint
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.models import model_for
from planner.rolling.netting.memory import Setups
from planner.rolling.netting.statement import statements
from planner.rolling.outcome import Alert, ItemOutcome, ItemPlan, NewOrder
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.keeping import forecast_to_keep
from planner.rolling.uncertainty.steadiness import setups_of

log = logging.getLogger("planner")


class NewPlan(NamedTuple):
    """A plan with its orders, its alerts, and the earlier orders whose proof it has overtaken."""

    plan: ItemPlan
    orders: list[NewOrder]
    alerts: Sequence[Alert]
    overtaken: Sequence[int]


class NettedItem:
    """An item, validated and netted. Its methods give its outcome for each way a cycle can go."""

    def __init__(self, data: ItemData, rules: Rules) -> None:
        if data.fault:
            raise BadData(data.fault)
        item = ItemParameters(data, rules)
        self.model = model_for(item)
        position = self.model.position
        self._alerts = [
            *stock_alerts(item, position),
            *supply_alerts(item, position),
            *demand_alerts(item, position),
        ]
        self._statements = statements(item, position)
        self._issued = forecast_to_keep(item, position)

    @cached_property
    def fingerprint(self) -> Fingerprint:
        return Fingerprint(self.model)

    def without_plan(self) -> ItemOutcome:
        """It has no demand left to plan for."""
        return self._outcome((), None)

    def unchanged(self) -> ItemOutcome:
        """It keeps its last plan, with that plan's alerts."""
        model = self.model
        assert model.item.data.previous is not None
        late = late_supply_alerts(model.item, model.position, ())
        setups = model.position.ledger.last_setups
        outcome = self._outcome([*model.item.data.previous.alerts, *late], setups)
        outcome.unchanged = True
        outcome.figures = model.item.data.previous.figures
        return outcome

    def replanned(self, new: NewPlan) -> ItemOutcome:
        model = self.model
        late = late_supply_alerts(model.item, model.position, new.orders)
        outcome = self._outcome([*new.alerts, *late], setups_of(new.plan, model.item.rules))
        outcome.plan = new.plan
        outcome.orders = new.orders
        outcome.overtaken = new.overtaken
        outcome.figures = plan_figures(model, new.plan, new.orders)
        return outcome

    def _outcome(self, alerts: Sequence[Alert], setups: Setups | None) -> ItemOutcome:
        return ItemOutcome(
            self.model.item.data.name,
            [*self._alerts, *alerts],
            memory=self.model.position.ledger.memory(setups),
            position=self._statements,
            issued=self._issued,
        )


def failure_of(name: str, error: Exception) -> ItemOutcome:
    """The outcome of an item whose planning raised."""
    if isinstance(error, BadData | InvalidProblem):
        return ItemOutcome.failed(name, str(error))
    if isinstance(error, MemoryError):
        text = "Its solver ran out of memory. Raise worker_memory_mb, or shorten the window."
        return ItemOutcome.failed(name, text)
    log.debug("Planning %r raised.", name, exc_info=error, extra={"event": "item.crashed"})
    return ItemOutcome.failed(name, f"The solver failed: {error!r}")
