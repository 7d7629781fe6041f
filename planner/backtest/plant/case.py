"""A group as every policy meets it: its items' cases, and its resources over the whole trial."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from planner.backtest.case import Case, Trial
from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.models import model_for
from planner.rolling.sharing.group import read_group
from planner.rolling.sharing.resources import Floats, Resource, Use


class GroupCase:
    """An item with bad data is in `errors`, and takes nothing of the resources.

    Attributes:
        resources: They reach a window past the trial. Their first block has only what the periods
            before the trial have left.
        uses: For each of the `cases`.
        other_models: How many of those have another model than `single` in a cycle.
    """

    def __init__(self, items: Sequence[ItemData], trial: Trial) -> None:
        self.trial = trial
        self.errors: dict[str, str] = {}
        self.reach = trial.periods + trial.rules.window
        cases = {}
        models = {}
        for data in items:
            try:
                if data.fault:
                    raise BadData(data.fault)
                models[data.name] = model_for(ItemParameters(data, trial.hindsight_rules)).name
                cases[data.name] = Case(_as_single(data, models[data.name]), trial)
            except (BadData, InvalidProblem) as error:
                self.errors[data.name] = str(error)
        rules = replace(trial.hindsight_rules, window=self.reach)
        group = read_group(ItemGroup([case.data for case in cases.values()]), rules)
        self.resources = group.resources
        self.cases: list[Case] = []
        self.uses: list[Sequence[Use]] = []
        for member in group.members:
            if member.failure:
                self.errors[member.data.name] = member.failure.error or ""
            else:
                self.cases.append(cases[member.data.name])
                self.uses.append(member.uses)
        self.other_models = sum(models[case.data.name] != "single" for case in self.cases)


def seen_from(resource: Resource, now: int, window: int, load: Floats) -> Resource:
    """A resource of the whole trial as the cycle of a period has it, after the load before that."""
    first = resource.block_of(now)
    stop = resource.block_of(now + window - 1) + 1
    edges = list(accumulate(resource.blocks, initial=0))
    spent = float(load[edges[first] : now].sum())
    lengths = (min(edges[at + 1], now + window) - max(edges[at], now) for at in range(first, stop))
    in_window = replace(
        resource,
        blocks=tuple(lengths),
        first_offset=edges[first] - now,
        capacity=resource.capacity[first:stop],
        allowed=resource.allowed[first:stop],
    )
    return in_window.as_of_today(spent, started=0)


def _as_single(data: ItemData, model: str) -> ItemData:
    """A chain is one stock point here: it has its last level's stock, and nothing on its way."""
    if model != "chain":
        return data
    last_level = max(len(data.levels), 1)
    return replace(
        data,
        counts=[(1, *row[1:]) for row in data.counts if (row[0] or 1) == last_level],
        receipts=(),
        open_receipts=(),
        orders=(),
        levels=(),
        discounts=[row for row in data.discounts if row.get("level", 1) == 1],
    )
