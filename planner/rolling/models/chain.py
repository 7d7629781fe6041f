"""The chain model in a cycle. Production and shipments are both orders, told apart by level."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

from planner.rolling.inputs.item_data import Record
from planner.rolling.inputs.parameters import RATES, numbers
from planner.rolling.inputs.values import BadData, is_empty, whole_number, written
from planner.rolling.models.base import Fixed, Model, Solved
from planner.rolling.outcome import Alert, ItemPlan, Series


class Chain(Model):
    name = "chain"
    plan_only_keys: ClassVar[dict[str, Any]] = {"compare": False}

    @cached_property
    def _rows(self) -> list[Record]:
        rows = {
            whole_number(row["level"], "levels, level", least=1): row
            for row in self.terms.data.levels
        }
        for level in range(1, max(rows, default=1) + 1):
            if level not in rows:
                raise BadData(
                    f"levels: level {level} is missing. Number the levels from 1, the factory."
                )
        return [rows[level] for level in sorted(rows)]

    def lead_times(self) -> list[int]:
        """The factory's row may leave its lead time, like its costs, to the item's."""
        lead_times = []
        for level, row in enumerate(self._rows, 1):
            usual = self.terms.lead_time if level == 1 else 0
            given = usual if is_empty(row.get("lead_time")) else row["lead_time"]
            lead_times.append(whole_number(given, f"levels, level {level}, lead_time"))
        return lead_times

    def stock_point_keys(self) -> dict[str, Any]:
        levels = []
        for level, (row, supply) in enumerate(
            zip(self._rows, self.position.levels, strict=True), 1
        ):
            rates: dict[str, Any] = numbers(row, f"levels, level {level}", *RATES)
            if level == 1:
                rates = self.terms.rates(self.position.periods, rates)
            name = {"name": str(row.get("name") or f"level {level}")}
            levels.append(
                name | rates | self.terms.discounts(level=level) | self.supply_keys(supply)
            )
        return {"levels": levels}

    def own_keys(self) -> dict[str, Any]:
        return {"demand": self.demand, "compare": True}

    def with_fixed(self, fixed: Fixed) -> dict[str, Any]:
        pairs = zip(self.problem["levels"], fixed, strict=True)
        return self.problem | {"levels": [level | self.fixed_key(lots) for level, lots in pairs]}

    def drop_unservable(self, solved: Solved, in_steps: Any) -> None:
        from planner.lotsizing.chain.feasibility import servable

        found, steps, levels = servable(in_steps), self.terms.steps, []
        for index, level in enumerate(solved.problem["levels"]):
            lots = {}
            for offset, lot in enumerate(in_steps.levels[index].fixed or ()):
                if lot is not None:
                    missing = int(found.uncovered[index][offset])
                    lots[offset] = lot - missing
                    if missing:
                        solved.alerts.append(self._uncovered(index, offset, missing))
            levels.append(level | self.fixed_key(lots))
        unserved = [int(short) for short in found.unserved]
        served = [wanted - short for wanted, short in zip(in_steps.demand, unserved, strict=True)]
        solved.unserved = steps.series(unserved)
        solved.problem = solved.problem | {"levels": levels, "demand": steps.series(served)}

    def _uncovered(self, index: int, offset: int, missing: int) -> Alert:
        source, target = (level["name"] for level in self.problem["levels"][index - 1 : index + 1])
        order = self.position.levels[index].amendable.get(offset)
        return Alert(
            "order_misfit",
            f"{source} is {written(self.terms.steps.units(missing))} short of the shipment to "
            f"{target} that is committed for {self.terms.rules.label(offset)}. The plan counts "
            "only on the rest. Amend the shipment.",
            order_id=order.order_id if order else None,
        )

    def inflows(self, solved: Solved) -> list[Sequence[float]]:
        return [level.inflow for level in solved.result.plan.levels]

    def describe(self, solved: Solved) -> ItemPlan:
        plan, levels = super().describe(solved), solved.result.plan.levels
        plan.saving = getattr(solved.result, "saving", None)
        outflows = [*self.inflows(solved)[1:], self.demand]
        shortages = [[0] * self.position.periods] * (len(levels) - 1) + [plan.series.shortage]
        plan.levels = [
            Series(level.cost, outflow, level.inflow, level.stock, shortage, level.name)
            for level, outflow, shortage in zip(levels, outflows, shortages, strict=True)
        ]
        return plan
