"""The budget model in a cycle. Blocks stay fixed on the calendar as the window rolls."""

from collections.abc import Callable
from datetime import date
from itertools import groupby
from typing import Any, ClassVar

from planner.rolling.inputs.values import Amount, BadData, day, is_empty
from planner.rolling.models.tradeoff import Tradeoff

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_ORIGIN = date(2001, 1, 1)
"""A Monday and a New Year's Day: where blocks count from, unless `block_start` says otherwise."""
_LONGEST_BLOCK = 3660


class Budget(Tradeoff):
    name = "budget"
    objective = "expenditure"
    limit_column = "expenditure_limit"
    plan_only_keys: ClassVar[dict[str, Any]] = {"alternatives": False, "max_plans": 1}

    def own_keys(self) -> dict[str, Any]:
        rates = {
            key: self.terms.number(f"expenditure_{key}") or 0
            for key in ("setup", "unit", "holding")
        }
        keys = super().own_keys() | {"expenditure": rates}
        if "limit" in keys:
            keys["alternatives"] = True
        if block_of := self._blocks():
            lengths = [len(list(run)) for _, run in groupby(range(self.position.periods), block_of)]
            first = 0
            while block_of(first - 1) == block_of(0):
                first -= 1
            keys |= {"block": lengths, "already_spent": self._spent(rates, first, lengths[0])}
        return keys

    def may_commit(self, offset: int) -> bool:
        """An order whose due date was moved spends outside the problem, and only the current
        block is charged for that. So a later block with such an order waits for its turn."""
        block_of, fixed = self._blocks(), self.position.levels[0].fixed
        if block_of is None or block_of(offset) == block_of(0):
            return True
        return not any(
            block_of(period := self.terms.rules.offset(delivery.order.period_start))
            == block_of(offset)
            and delivery.total - fixed.get(period, 0) >= 1
            for delivery in self.position.ledger.deliveries
        )

    def _blocks(self) -> Callable[[int], int] | None:
        """Numbers each period's block. A period lies in the block that holds its first day."""
        block, rules = self.terms.word("block"), self.terms.rules
        if block is None:
            return None
        given = self.terms.data.settings.get("block_start")
        origin = _ORIGIN if is_empty(given) else day(given, "items, block_start")
        if block in _MONTHS:

            def by_months(offset: int) -> int:
                start = rules.start(offset)
                months = (start.year - origin.year) * 12 + start.month - origin.month
                return (months - (start.day < origin.day)) // _MONTHS[block]

            return by_months
        words = {rules.periods.kind: "1"} | ({"week": "7"} if rules.periods.kind == "day" else {})
        digits = words.get(block, block).removesuffix(".0")
        if not digits.isdecimal() or not 1 <= int(digits) <= _LONGEST_BLOCK:
            raise BadData(
                f'items, block: "{block}" is not a block. Use month, quarter, year, or a number '
                f"of periods up to {_LONGEST_BLOCK}."
            )
        return lambda offset: (offset - rules.offset(origin)) // int(digits)

    def _spent(self, rates: dict[str, float], first: int, end: int) -> float:
        """What the current block, periods `first` to `end` − 1, has spent outside the problem."""
        rules, ledger = self.terms.rules, self.position.ledger
        fixed = self.position.levels[0].fixed
        setups = 0
        made: Amount = 0
        for delivery in ledger.deliveries:
            offset = rules.offset(delivery.order.period_start)
            if first <= offset < end and delivery.total:
                setups += not fixed.get(offset)
                made += delivery.total - fixed.get(offset, 0)
        held = sum(max(ledger.stock(1, rules.start(offset + 1)), 0) for offset in range(first, 0))
        units = self.terms.steps.units
        spent = (
            rates["setup"] * setups + rates["unit"] * units(made) + rates["holding"] * units(held)
        )
        return round(spent, 9)
