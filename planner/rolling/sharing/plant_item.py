"""An item of the single model as an item of the plant model, and its lots on the way back."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Any

from planner.lotsizing.plant.problem import PlantItem
from planner.rolling.inputs.values import in_period, round_down, round_up
from planner.rolling.sharing.caps import Caps
from planner.rolling.sharing.member import Member

ItemKeys = dict[str, Any]
_NOT_PASSED_ON = {"model", "time_limit", "max_plans", "fixed", "start"}
_OF_LOTS = ("setup_cost", "unit_cost", "capacity")
"""The keys by the period in which a lot is made. The others are by the period of stock."""
_AFTER_THE_FORECAST = {
    **dict.fromkeys(("demand", "demand_mean", "demand_sd", "receipts"), 0),
    **dict.fromkeys(("holding_cost", "safety_stock"), 0),
    "max_stock": None,
}


class Translation:
    """The plant model has one window for all items, and loads the period in which a lot is made.

    An item with `lead_time_days` is planned by arrival, so its lots move back by its usual lead
    time in periods. A lot with another lead time, as at the window's start or around a holiday,
    has no place then: it is `settled` beforehand. Settled and committed lots become receipts.
    """

    def __init__(self, member: Member) -> None:
        assert member.alone is not None
        self.member = member
        self._problem = member.alone.problem
        self._own_lots = member.alone.result.plan.production
        self._price_of_fill_rate = member.alone.result.shortage_price
        self._periods = member.model.position.periods
        item = member.model.item
        offsets = member.open_offsets
        if item.lead_time_days:
            offsets = [offset for offset in offsets if offset in item.schedule.dates]
        shifts = {offset: offset - member.made_in(offset) for offset in offsets}
        self._shift = Counter(shifts.values()).most_common(1)[0][0] if shifts else 0
        self._free = {
            offset
            for offset, shift in shifts.items()
            if shift == self._shift and offset + self._problem.lead_time < self._periods
        }
        self.settled: Caps = {}

    def lots_without_place(self) -> Caps:
        """The item's own lots that the plant model cannot decide."""
        lots = ((offset, self._own_lots[offset]) for offset in self.member.open_offsets)
        return {offset: lot for offset, lot in lots if lot and offset not in self._free}

    def lots_to_settle(self) -> Caps:
        """Those lots, each cut to last until a lot that has a place."""
        problem = self._problem
        steps = self.member.model.item.steps
        multiple = round(steps.of(problem.lot_multiple or steps.size))
        wanted = {}
        for offset, lot in self.lots_without_place().items():
            stop = min((later for later in self._free if later > offset), default=self._periods)
            safety_stock = in_period(problem.safety_stock, offset) or 0
            need = sum(problem.demand[offset:stop]) + safety_stock
            whole = round_up(steps.of(max(need, problem.min_lot)))
            wanted[offset] = min(lot, steps.units(whole + -whole % multiple))
        return wanted

    def keys(self) -> ItemKeys:
        """Every key of the item's own problem that the plant model knows."""
        member = self.member
        window = member.rules.window
        known = PlantItem.model_fields.keys() - _NOT_PASSED_ON
        keys = {key: value for key, value in self._problem.to_dict().items() if key in known}
        if self._price_of_fill_rate is not None:
            keys.pop("fill_rate", None)  # A plant's item takes the price that met it.
            keys["shortage_price"] = self._price_of_fill_rate
        keys["receipts"] = self._receipts()
        for key, value in keys.items():
            if key in _AFTER_THE_FORECAST and self._periods < window and value is not None:
                series = value if isinstance(value, list) else [value] * self._periods
                keys[key] = series + [_AFTER_THE_FORECAST[key]] * (window - self._periods)
        for key in self._problem.lists_by_period():
            if key in keys:
                series = keys[key][self._shift :] if key in _OF_LOTS else keys[key]
                keys[key] = series + series[-1:] * (window - len(series))
        offsets = range(self._shift, self._shift + window)
        keys["fixed"] = [None if offset in self._free else 0 for offset in offsets]
        keys["lead_time"] = self._problem.lead_time + self._shift
        if keys.get("notice"):  # It stood for the lead time that the item's own problem lacks.
            keys["notice"] = max(keys["notice"] - self._shift, 0)
        if member.data.sharing and (last := member.data.sharing.last_plan):
            first = member.rules.offset(last.first_period)
            keys["start"] = self.start(dict(enumerate(last.production, first)))
        return keys | {"name": member.data.name, "uses": list(map(asdict, member.uses))}

    def buffer_as_demand(self, keys: ItemKeys) -> ItemKeys:
        """The demand and receipts with which a plan for a trusted forecast keeps about the buffers
        of the item's own plan. A safety stock would not give way where the resources are short."""
        assert self.member.alone is not None
        buffers = self.member.alone.result.buffer or ()
        demand = list(keys["demand"])
        receipts = list(keys["receipts"])
        for offset, (before, after) in enumerate(pairwise([0, *buffers])):
            growing = demand if after > before else receipts
            growing[offset] = round(growing[offset] + abs(after - before), 9)
        return {"demand": demand, "receipts": receipts}

    def start(self, lots: dict[int, float]) -> list[float]:
        """Lots by the item's own periods, as the key `start`."""
        steps = self.member.model.item.steps
        return [
            steps.units(round_down(steps.of(lots.get(offset, 0)))) if offset in self._free else 0
            for offset in range(self._shift, self._shift + self.member.rules.window)
        ]

    def lots(self, production: Sequence[float]) -> dict[int, int]:
        """Every lot of the item's own problem, in steps, from those of the plant's plan."""
        model = self.member.model
        units = {offset: production[offset - self._shift] for offset in self._free} | self.settled
        lots = {
            offset: round(model.item.steps.of(units.get(offset, 0)))
            for offset in range(self._periods)
        }
        return lots | model.position.levels[0].fixed

    def _receipts(self) -> list[float]:
        model = self.member.model
        steps = model.item.steps
        level = model.position.levels[0]
        receipts = list(level.receipts)
        settled = {offset: round(steps.of(lot)) for offset, lot in self.settled.items()}
        for offset, lot in (level.fixed | settled).items():
            if offset + level.lead_time < self._periods:
                receipts[offset + level.lead_time] += lot
        return steps.series(receipts)
