"""The holding costs of a file's items that have a price and a yearly holding rate instead."""

from typing import Any

from planner.files.holding_rate import RATE, holding_cost_from
from planner.files.layout.layout import Layout
from planner.files.values.errors import BadValue
from planner.files.wording import counted, quoted


class HoldingCosts:
    """Fills in each row's cost, and then tells how."""

    def __init__(self, layout: Layout, period: str) -> None:
        self._period = period
        self._needs_price = RATE not in layout.fields or not layout.fields[RATE].is_tentative
        self._derived = 0
        self._own = 0
        self._example = ""
        self._rates: set[float] = set()

    def fill(self, values: dict[str, Any]) -> None:
        """A row's own `holding_cost` wins over its rate."""
        has_own = values.setdefault("holding_cost", None) is not None
        rate = values.get(RATE)
        price = values.get("unit_cost")
        if rate is None:
            return
        if has_own:
            self._own += 1
        elif price is not None:
            cost = holding_cost_from(price, rate, self._period)
            values["holding_cost"] = cost.holding_cost
            self._derived += 1
            self._rates.add(rate)
            self._example = self._example or f"for {quoted(values['item'])}, {cost.derivation}"
        elif self._needs_price:
            raise BadValue(
                f"unit_cost is empty, so {RATE} gives no holding cost. Fill in the price, or "
                "holding_cost."
            )

    def notes(self) -> list[str]:
        notes = []
        if self._derived:
            notes.append(
                f"holding_cost is derived from the price and the yearly rate in "
                f"{counted(self._derived, 'row')}: {self._example}."
            )
        if len(self._rates) > 1:
            lowest = 100 * min(self._rates)
            notes.append(f"The rates run from {lowest:g}% to {100 * max(self._rates):g}% a year.")
        if self._own:
            notes.append(
                f"The yearly rate is not used in {counted(self._own, 'row')} with a holding_cost."
            )
        return notes
