"""An item's books as of today: its demand, its supply and each level's stock."""

from datetime import date

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount
from planner.rolling.netting.counts import counts_to_compare, counts_to_remember, read_counts
from planner.rolling.netting.demand import Demand
from planner.rolling.netting.forecast import Forecast
from planner.rolling.netting.memory import Count, Memory, Setups, read_memory, write_memory
from planner.rolling.netting.stock_point import StockPoint
from planner.rolling.netting.supply import Supply


class Ledger:
    """All that moved before today is in the stock, and all that moves from today on is planned."""

    def __init__(self, item: ItemParameters, level_count: int, forecast: Forecast) -> None:
        self._item = item
        memory = read_memory(item.data.memory, item.steps, item.rules.as_of)
        self.last_setups = memory.setups
        self.demand = Demand(item, forecast, memory)
        self._stored_counts = read_counts(item, level_count)
        self.supply = Supply(item, level_count, memory)
        self.stock_points = []
        for level, stored in enumerate(self._stored_counts, 1):
            counts = counts_to_compare(stored, memory.counts.get(level, ()), item.rules)
            demand = self.demand if level == level_count else None
            self.stock_points.append(StockPoint(item, level, self.supply, demand, counts))
        self.deliveries = [each for point in self.stock_points for each in point.deliveries()]
        # An order of a level that the item has lost still took its stock from the last one.
        self.deliveries += [
            each for each in self.supply.deliveries if each.order.level > level_count
        ]

    def past_stock(self, day: date) -> Amount:
        """The last level's stock at the start of an earlier day. Below 0 it is owed."""
        point = self.stock_points[-1]
        earlier = [each for each in (*point.counts, *self._stored_counts[-1]) if each.day <= day]
        first_day = min(self._item.data.first_planned or date.max, self._item.rules.start(0), day)
        start = max(earlier, key=lambda count: count.day, default=Count(first_day, 0))
        return point.roll(start, day).amount

    def memory(self, setups: Setups | None) -> str:
        """What the item's next cycle needs to know."""
        rules = self._item.rules
        counts = {
            level: counts_to_remember(point.counts, rules)
            for level, point in enumerate(self.stock_points, 1)
        }
        first_count = min(kept[0].day for kept in counts.values())
        in_doubt = {
            order_id
            for kept in counts.values()
            for count in kept
            for order_id in (*count.arrived, *count.unsent)
        }
        due_dates = [each.due_date for each in self._item.data.orders if each.order_id in in_doubt]
        first_consumed = rules.start(-2 * rules.consume_periods)
        memory = Memory(
            day=rules.as_of,
            since=min([first_count, *due_dates]),
            counts=counts,
            receipts=self.supply.open_list.since(first_count),
            customer_orders=self.demand.customer_orders.since(
                min(rules.start(rules.offset(first_count)), first_consumed)
            ),
            setups=setups,
        )
        return write_memory(memory, self._item.steps)
