"""People who act on a plant at random moments, and an ERP that follows its log."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from threading import Event

from sqlalchemy.exc import DBAPIError

from planner.errors import BadInput, CycleRunning
from planner.service.editing.overrides import CellEdit, override_forecast
from planner.service.operator.decisions import commit_proposed, decide_order
from planner.service.operator.intent import Intent
from tests.faults.mixed.factory import NAMES, WINDOW
from tests.plant import week

_KINDS = ("amend", "cancel", "receive", "commit", "override")
_MEAN_PAUSE_SECONDS = 0.3


@dataclass(frozen=True)
class Action:
    """It names an order by item and period, since two plants number their orders differently."""

    token: str
    kind: str
    item: str
    period_start: date
    quantity: int

    def carry_out(self, plant, settings):
        """Raises `BadInput` if the plant refuses, or has nothing to change."""
        intent = Intent(actor="operator", token=self.token)
        database = plant.database
        if self.kind == "commit":
            commit_proposed(database, settings, self.item, self.period_start, 1, intent)
        elif self.kind == "override":
            cell = CellEdit(day=self.period_start, quantity=self.quantity)
            if not override_forecast(database, settings, self.item, [cell], intent).changed:
                raise BadInput("That is the period's quantity already.")
        else:
            quantity = None if self.kind == "cancel" else self.quantity
            order_id = self._order_id(plant)
            decide_order(database, settings, order_id, self.kind, quantity, None, intent)

    def _order_id(self, plant):
        query = "SELECT order_id FROM orders WHERE item = :item AND period_start = :start"
        for (order_id,) in plant.sql(query, item=self.item, start=self.period_start):
            return order_id
        raise BadInput("That period has no order.")


class Operators:
    """Call `work` in a thread of its own. It ends when `pause` is set, between two actions."""

    def __init__(self, plant, settings, random):
        self._plant, self._settings, self._random = plant, settings, random
        self._erp = Erp(plant)
        self.pause = Event()
        self.done = {}
        """The actions that the plant has confirmed, by token."""

    def work(self, number):
        random = self._random
        while not self.pause.wait(random.expovariate(1 / _MEAN_PAUSE_SECONDS)):
            kind = random.choice(_KINDS)
            ahead = random.randrange(WINDOW if kind in ("commit", "override") else 2)
            place = (random.choice(NAMES), week(number + ahead))
            self._insist(Action(f"{random.getrandbits(64):x}", kind, *place, random.randint(1, 70)))
            with suppress(DBAPIError):
                self._erp.poll()

    def orders_at_the_erp(self):
        self._erp.poll()
        return self._erp.orders

    def _insist(self, action):
        """Without an answer nobody knows whether it has acted, so it is sent again."""
        while True:
            try:
                action.carry_out(self._plant, self._settings)
            except (BadInput, CycleRunning):
                return
            except DBAPIError:
                Event().wait(0.1)
            else:
                self.done[action.token] = action
                return


class Erp:
    """Reads only the entries after the last that it saw, so one that appears late is lost to it."""

    def __init__(self, plant):
        self._plant, self._last_seen = plant, 0
        self.orders = {}

    def poll(self):
        entries = self._plant.sql(
            "SELECT change_id, action, order_id, quantity, status FROM changes "
            "WHERE change_id > :seen AND order_id IS NOT NULL ORDER BY change_id",
            seen=self._last_seen,
        )
        for self._last_seen, action, order_id, quantity, status in entries:
            assert (action == "commit") == (order_id not in self.orders), (action, order_id)
            self.orders[order_id] = (quantity, status)
