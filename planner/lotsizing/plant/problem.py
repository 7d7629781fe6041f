"""The keys of the plant model: items, and the resources that they share."""

from collections import Counter
from math import ceil
from typing import Annotated, Any, Literal, Self

from pydantic import StrictStr, field_validator, model_validator

from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.uncertainty.problem import UncertainProblem
from planner.lotsizing.core.values import (
    Blocks,
    CostSeries,
    Count,
    Number,
    Positive,
    Quantities,
    Scale,
    shown,
)
from planner.lotsizing.single.problem import SingleProblem

MAX_PERIODS = 1000
MAX_ITEM_PERIODS = 2_000_000
MAX_RESOURCE_PERIODS = 200_000
MAX_USES = 50
_KEYS_OF_THE_PLANT = ("model", "time_limit", "max_plans")


class Use(Keys):
    """How much of a resource an item takes, in the resource's own unit.

    Args:
        resource: The resource's name.
        setup: For each lot, in the period in which it is made.
        unit: For each unit made, in that period.
        holding: For each unit in stock at a period's end.
    """

    BASIC_KEYS = frozenset({"resource", "setup", "unit", "holding"})

    resource: StrictStr
    setup: Annotated[Number, Scale.PER_LOT] = 0
    unit: Annotated[Number, Scale.PER_UNIT] = 0
    holding: Annotated[Number, Scale.PER_UNIT] = 0


class Resource(Keys):
    """A line, a store, or a budget of cash or emissions.

    Args:
        name: What the items' `uses` call it.
        capacity: One number, or one for each block.
        block: The periods over which use adds up against one capacity. The last block may be
            shorter. A list gives each block's length.
        overtime_cost: The price of a unit above capacity. Without it, capacity is hard.
        overtime_limit: The most such units in a block. One number, or one for each block.
    """

    name: StrictStr
    capacity: CostSeries
    block: Blocks = 1
    overtime_cost: Number | None = None
    overtime_limit: CostSeries | None = None

    def block_lengths(self, periods: int) -> tuple[int, ...]:
        """The number of periods in each block."""
        if not isinstance(self.block, int):
            return tuple(self.block)
        whole_blocks = ceil(periods / self.block) - 1
        return (self.block,) * whole_blocks + (periods - whole_blocks * self.block,)


class PlantItem(UncertainProblem):
    """One item. It has the keys that all problems have, except those that steer a solver.

    It also takes `demand_sd` and the other keys of forecast error, as `SingleProblem` does.

    Args:
        name: How results and errors name the item.
        uses: The resources that it takes, each at most once.
        start: An earlier plan's lots, by period, to which the new plan keeps where it can.
        stock_value: What a unit in stock is worth, for a trade-off against stock value. By default
            it is the first period's unit cost.
    """

    BASIC_KEYS = UncertainProblem.BASIC_KEYS | {"name", "uses", "start", "stock_value"}

    model: Literal["plant"] = "plant"
    name: StrictStr
    uses: tuple[Use, ...] = ()
    start: Annotated[Quantities | None, Scale.QUANTITY] = None
    stock_value: Annotated[Number | None, Scale.PER_UNIT] = None

    def as_single(self, time_limit: float) -> SingleProblem:
        """The item as if it had the plant to itself."""
        shared = self.model_fields_set & SingleProblem.model_fields.keys() - {"start"}
        keys = {key: getattr(self, key) for key in shared}
        return SingleProblem.model_construct(**keys, horizon=False, time_limit=time_limit)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_dict().items() if key != "model"}

    @field_validator("uses", mode="before")
    @classmethod
    def _check_count(cls, uses: Any) -> Any:
        """This runs before they are read, so that too many are refused at once."""
        if isinstance(uses, list | tuple) and len(uses) > MAX_USES:
            raise ValueError(f"{len(uses):,} are too many. Give at most {MAX_USES}.")
        return uses

    @model_validator(mode="after")
    def _check_item(self) -> Self:
        for key in _KEYS_OF_THE_PLANT:
            if key in self.model_fields_set:
                raise ValueError(f"{key}: this key belongs to the whole plant. Move it there.")
        if twice := _repeated([use.resource for use in self.uses]):
            raise ValueError(f"uses: the resource {twice} is given twice. Add the two up.")
        return self


class TradeOff(Keys):
    """What the Pareto alternatives weigh against cost.

    Args:
        measure: `use` is a resource's load over all periods, and `overtime` the part of it above
            capacity. `stock_value` is the mean value of all end stocks.
        resource: The resource, for `use` and `overtime`.
    """

    measure: Literal["use", "overtime", "stock_value"]
    resource: StrictStr | None = None


class PlantProblem(Keys):
    """Items that share resources.

    Args:
        items: The items, all with the same number of periods.
        resources: What they share.
        unit_step: The step of the items that give none.
        time_limit: In seconds. It also sets how much work the search does.
        target_gap: The search stops once its proven gap is this small.
        steadiness: The search sees a setup as cheaper by this share where an item's `start` has a
            lot, and as dearer elsewhere. So a plan changes only where that pays.
        trade_off: Asks for Pareto alternatives.
        max_plans: The most alternatives to return.

    >>> import planner
    >>> item = {"demand": [0, 10], "holding_cost": 1, "uses": [{"resource": "line", "unit": 1}]}
    >>> problem = PlantProblem(
    ...     resources=[{"name": "line", "capacity": 15}],
    ...     items=[{**item, "name": "A"}, {**item, "name": "B", "holding_cost": 3}],
    ... )
    >>> plan = planner.solve(problem).plan
    >>> [item.production for item in plan.items], plan.cost
    ([(5, 5), (0, 10)], 5.0)
    """

    model: Literal["plant"] = "plant"
    items: tuple[PlantItem, ...]
    resources: tuple[Resource, ...] = ()
    unit_step: Positive = 1
    time_limit: Positive = 60
    target_gap: Number = 0
    steadiness: Number = 0.05
    trade_off: TradeOff | None = None
    max_plans: Count = 8

    @property
    def periods(self) -> int:
        """How many periods the problem has."""
        return self.items[0].periods

    @model_validator(mode="before")
    @classmethod
    def _check_size_and_share_the_step(cls, given: Any) -> Any:
        """This runs before the items are read, so that too large a problem is refused at once."""
        items = given.get("items") if isinstance(given, dict) else None
        if not isinstance(items, list | tuple) or not items:
            return given
        resources = _length(given, "resources")
        _check_size(len(items), resources, max(_length(items[0], "demand"), 1))
        # Lists of unequal length are refused later, by name, unless they are too much to read.
        lengths = [_length(item, "demand") for item in items]
        if sum(lengths) > MAX_ITEM_PERIODS:
            _check_size(len(items), resources, max(lengths))
        if "unit_step" not in given:
            return given
        keys = [item.to_dict() if isinstance(item, PlantItem) else item for item in items]
        step = {"unit_step": given["unit_step"]}
        return {
            **given,
            "items": [step | item if isinstance(item, dict) else item for item in keys],
        }

    @model_validator(mode="after")
    def _check_plant(self) -> Self:
        if not self.items:
            raise ValueError("items: the list is empty. Give at least one item.")
        _check_size(len(self.items), len(self.resources), self.periods)
        for key in ("target_gap", "steadiness"):
            if getattr(self, key) >= 1:
                raise ValueError(f"{key}: {getattr(self, key)} is too large. Give a share below 1.")
        for kind, parts in (("items", self.items), ("resources", self.resources)):
            if twice := _repeated([part.name for part in parts]):
                raise ValueError(f"{kind}: the name {twice} is given twice. Rename one.")
        for resource in self.resources:
            _check_resource(resource, self.periods)
        names = dict.fromkeys(resource.name for resource in self.resources)
        for item in self.items:
            if item.periods != self.periods:
                raise ValueError(
                    f'item "{item.name}", demand: the list has {item.periods} values, but the '
                    f"first item's has {self.periods}. Give every item the same periods."
                )
            for use in item.uses:
                if use.resource not in names:
                    raise ValueError(f'item "{item.name}", uses, {_unknown(use.resource, names)}')
        wanted = self.trade_off
        if wanted and wanted.measure != "stock_value" and wanted.resource not in names:
            raise ValueError(f"trade_off, {_unknown(wanted.resource, names)}")
        return self


def _length(part: object, key: str) -> int:
    """The length of a list in a part that has not been checked yet, or 0 if it is none."""
    value = part.get(key) if isinstance(part, dict) else getattr(part, key, None)
    return len(value) if isinstance(value, list | tuple) else 0


def _check_size(items: int, resources: int, periods: int) -> None:
    if periods > MAX_PERIODS:
        raise ValueError(
            f"demand: {periods:,} periods are past the plant model's limit of {MAX_PERIODS:,}. "
            "Plan a shorter window."
        )
    sizes = (("items", items, MAX_ITEM_PERIODS), ("resources", resources, MAX_RESOURCE_PERIODS))
    for kind, count, limit in sizes:
        if count * periods > limit:
            raise ValueError(
                f"{kind}: {count:,} {kind} by {periods:,} periods are past the limit of {limit:,}. "
                "Solve unrelated lines as separate problems, or plan a shorter window."
            )


def _check_resource(resource: Resource, periods: int) -> None:
    place = f'resource "{resource.name}"'
    lengths = resource.block_lengths(periods)
    if sum(lengths) != periods:
        raise ValueError(
            f"{place}, block: the lengths add up to {sum(lengths)}, not to the {periods} periods. "
            "Change one of them."
        )
    word = "period" if len(lengths) == periods else "block"
    for key in ("capacity", "overtime_limit"):
        value = getattr(resource, key)
        if isinstance(value, tuple) and len(value) != len(lengths):
            raise ValueError(
                f"{place}, {key}: the list has {len(value)} values for {len(lengths)} {word}s. "
                f"Give one value for each {word}."
            )
    if resource.overtime_limit and resource.overtime_cost is None:
        raise ValueError(
            f"{place}, overtime_limit: without overtime_cost there is no overtime. Give its price, "
            "or remove the limit."
        )


def _repeated(names: list[str]) -> str | None:
    """A name that occurs twice, in quotes."""
    if len(set(names)) == len(names):
        return None
    return shown(Counter(names).most_common(1)[0][0])


def _unknown(name: str | None, known: dict[str, None]) -> str:
    choices = ", ".join(list(known)[:10])
    remedy = f"Add it to resources, or use one of {choices}." if known else "Add it to resources."
    return f"resource: {shown(name)} is unknown. {remedy}"
