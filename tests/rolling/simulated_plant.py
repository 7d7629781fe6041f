"""A small plant that lives day by day. It imports nothing of the planner.

It works from Monday to Friday, but for holidays. Each day its suppliers and its own shop deliver,
some of them late or in part, and then customers buy. All chance is drawn by product and day, so
two copies of a product that are given the same orders live the same life.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta
from random import Random

DAY = timedelta(days=1)
FIRST_DAY = date(2027, 1, 4)
HOLIDAYS = [
    (date(2027, 3, 26), date(2027, 3, 29)),
    (date(2027, 5, 6), date(2027, 5, 6)),
    (date(2027, 7, 31), date(2027, 8, 8)),
    (date(2027, 12, 24), date(2027, 12, 27)),
]


def is_working_day(day):
    return day.weekday() < 5 and not any(first <= day <= last for first, last in HOLIDAYS)


def working_days_after(day, count):
    while count or not is_working_day(day):
        count -= is_working_day(day)
        day += DAY
    return day


@dataclass
class Promise:
    """An order to or from the plant. `parts` are the (day, quantity) that are still to happen."""

    name: object
    due: date
    parts: list

    @property
    def open(self):
        return sum(quantity for _, quantity in self.parts)

    def take(self, day):
        quantity = sum(part for when, part in self.parts if when == day)
        self.parts = [(when, part) for when, part in self.parts if when != day]
        return quantity


@dataclass
class Product:
    kind: str
    seed: int
    weekly_demand: int
    stock: int
    lots: list = field(default_factory=list)
    purchases: list = field(default_factory=list)
    customer_orders: list = field(default_factory=list)
    # What happened on the last day.
    sold: int = 0
    received: dict = field(default_factory=dict)

    def chance(self, *subject):
        return Random(repr((self.seed, self.kind, *subject)))

    def forecast(self, monday):
        return round(self.weekly_demand * self.chance("forecast", monday).uniform(0.7, 1.3))

    @property
    def on_order(self):
        return sum(promise.open for promise in self.lots + self.purchases)

    def is_late(self, today):
        return any(lot.due < today for lot in self.lots)

    def start_lot(self, order_id, due, quantity):
        self.lots.append(Promise(order_id, due, self._deliveries("lot", due, quantity)))

    def live(self, day):
        self.received = {lot.name: lot.take(day) for lot in self.lots if lot.due <= day}
        self.stock += sum(self.received.values())
        self.stock += sum(purchase.take(day) for purchase in self.purchases)
        self.sold = 0
        if is_working_day(day):
            self._sell(day)
            self._take_orders(day)
        for promises in (self.lots, self.purchases, self.customer_orders):
            promises[:] = [promise for promise in promises if promise.parts]

    def _sell(self, day):
        for order in self.customer_orders:
            if order.due <= day and order.open <= self.stock - self.sold:
                self.sold += order.open
                order.parts = []
        usual = self.forecast(day - day.weekday() * DAY) / 6
        wanted = round(usual * self.chance("sales", day).uniform(0.4, 1.6))
        self.sold = min(self.sold + wanted, self.stock)
        self.stock -= self.sold

    def _take_orders(self, day):
        chance = self.chance("orders", day)
        if chance.random() < 0.1:
            due = working_days_after(day, chance.randint(2, 15))
            quantity = chance.randint(self.weekly_demand // 10, self.weekly_demand // 2)
            self.customer_orders.append(Promise(f"SO-{day}", due, [(due, quantity)]))
        if chance.random() < 0.05:
            due = working_days_after(day, chance.randint(12, 25))
            quantity = chance.randint(self.weekly_demand // 4, self.weekly_demand)
            self.purchases.append(Promise(None, due, self._deliveries("purchase", due, quantity)))

    def _deliveries(self, subject, due, quantity):
        chance = self.chance(subject, due)
        on_time = working_days_after(due, 0)
        late = working_days_after(on_time, chance.randint(1, 7))
        part = round(quantity * chance.uniform(0.3, 0.7))
        fates = [
            [(on_time, quantity)],
            [(late, quantity)],
            [(on_time, part), (late, quantity - part)],
        ]
        return chance.choices(fates, weights=(6, 2, 2))[0]
