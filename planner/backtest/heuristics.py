"""The five rules of thumb. Each sizes one lot, given the net needs from its period on.

`needs[0]` is above 0. `mrp` decides when a lot is due, and fits it to capacity and lot rules.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf, sqrt


@dataclass(frozen=True, slots=True)
class Need:
    """What a rule sees. `needs` and `holding` run from the lot's arrival to the window's end."""

    needs: Sequence[int]
    setup: float
    holding: Sequence[float]
    mean_demand: float
    largest_lot: int

    def covers(self) -> Iterator[tuple[int, int, float]]:
        """(periods, lot, holding cost) for each number of periods that one lot can cover."""
        lot = 0
        rate = 0.0  # What holding a unit costs, up to the period in hand.
        held = 0.0
        for periods, (need, holding) in enumerate(zip(self.needs, self.holding, strict=True), 1):
            lot += need
            held += need * rate
            rate += holding
            if periods > 1 and lot > self.largest_lot:
                return
            yield periods, lot, held

    @property
    def economic_quantity(self) -> float:
        """Harris's √(2 · setup · demand / holding); without a holding cost, all that is needed."""
        if not self.holding[0]:
            return sum(self.needs)
        return sqrt(2 * self.setup * self.mean_demand / self.holding[0])


def lot_for_lot(need: Need) -> int:
    """This period's need."""
    return need.needs[0]


def economic_order_quantity(need: Need) -> int:
    """The economic quantity for the window's mean demand, or this period's need if that is more."""
    return max(round(need.economic_quantity), need.needs[0])


def periods_of_supply(need: Need) -> int:
    """The needs of as many periods as the economic quantity lasts."""
    wanted = round(need.economic_quantity / need.mean_demand) if need.mean_demand else 1
    chosen = 0
    for periods, chosen, _ in need.covers():
        if periods >= wanted:
            return chosen
    return chosen


def silver_meal(need: Need) -> int:
    """Cover more periods until the setup and holding cost per period would rise."""
    chosen = 0
    least = inf
    for periods, lot, held in need.covers():
        if (need.setup + held) / periods > least:
            break
        chosen = lot
        least = (need.setup + held) / periods
    return chosen


def part_period_balancing(need: Need) -> int:
    """Cover the periods whose holding cost comes closest to the setup cost."""
    chosen = 0
    closest = inf
    for _, lot, held in need.covers():
        if abs(held - need.setup) > closest:
            break
        chosen = lot
        closest = abs(held - need.setup)
    return chosen


Rule = Callable[[Need], int]
RULES: dict[str, Rule] = {
    "lot-for-lot": lot_for_lot,
    "economic-order-quantity": economic_order_quantity,
    "periods-of-supply": periods_of_supply,
    "silver-meal": silver_meal,
    "part-period-balancing": part_period_balancing,
}
