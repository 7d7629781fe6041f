"""A group's items, netted, and its resources as they stand today."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import blake2b

from planner.lotsizing.core.values import shown
from planner.rolling.inputs.item_data import ItemGroup, ResourceData
from planner.rolling.inputs.values import BadData
from planner.rolling.item_steps import NettedItem
from planner.rolling.outcome import NewOrder
from planner.rolling.rules import Rules
from planner.rolling.sharing.member import Member, total
from planner.rolling.sharing.resources import Loads, Resource, read_resource, read_use


@dataclass(frozen=True, slots=True)
class Group:
    """`resources` are those whose rows are sound. An item that uses another has failed."""

    rules: Rules
    members: Sequence[Member]
    resources: dict[str, Resource]
    rows: dict[str, ResourceData]

    @property
    def planned(self) -> list[Member]:
        return [member for member in self.members if member.is_planned]

    def total(self, loads: Iterable[Loads]) -> Loads:
        return total(loads, self.resources, self.rules.window)

    def load(self) -> Loads:
        """What all items take under their plans."""
        return self.total(member.load() for member in self.members)

    def fingerprint(self, committing: dict[Member, list[NewOrder]]) -> str:
        """Names all that the group's plans depend on, once these orders are committed."""
        facts: list[object] = [
            (
                each.name,
                each.blocks,
                each.overtime_cost,
                each.capacity.tolist(),
                each.allowed.tolist(),
                each.measure and (each.measure, each.trade_off, each.unit, self.rules.alternatives),
            )
            for each in self.resources.values()
        ]
        for member in self.members:
            new = committing.get(member, [])
            own = (
                member.netted.fingerprint.after(new) if member.netted and member.is_planned else ""
            )
            loads = member.committed(new) if own else member.load()
            facts.append((own, member.uses, [load.round(6).tolist() for load in loads.values()]))
        return blake2b(repr(facts).encode(), digest_size=16).hexdigest()


def read_group(items: ItemGroup, rules: Rules) -> Group:
    """Validate and net a group. A bad resource fails the items that use it, and no other."""
    members = [Member(data, rules) for data in items.items]
    rows: dict[str, ResourceData] = {}
    for member in members:
        _read_member(member, rows)
    resources = {}
    for name in sorted(rows, key=str):
        users = [(each, use) for each in members for use in each.uses if use.resource == name]
        try:
            is_held = any(use.holding for _, use in users)
            resources[name] = read_resource(
                rows[name], items.items[0].plant, rules, is_held=is_held
            )
        except BadData:
            for member, use in users:
                member.uses.remove(use)
                with member.failing_alone():
                    raise
    as_of_today = {name: _as_of_today(each, members, rules) for name, each in resources.items()}
    return Group(rules, members, as_of_today, rows)


def _read_member(member: Member, rows: dict[str, ResourceData]) -> None:
    sharing = member.data.sharing
    assert sharing is not None, "Only what an item uses links it to a group."
    rows |= sharing.resources
    for row in sharing.uses:
        with member.failing_alone():
            if row["resource"] not in sharing.resources:
                raise BadData(
                    f"uses, resource: {shown(row['resource'])} has no row in resources. Add it "
                    "there, or mend the name."
                )
            member.uses.append(read_use(row))
    with member.failing_alone():
        member.netted = NettedItem(member.data, member.rules)
        if member.is_planned:
            member.netted.fingerprint.after(())  # It reads all of the item's keys.
        if member.failure is None:
            member.stock = member.given_stock()


def _as_of_today(resource: Resource, members: Sequence[Member], rules: Rules) -> Resource:
    spent = 0.0
    started = 0.0
    for member in members:
        for use in member.uses:
            if use.resource != resource.name:
                continue
            spent += member.released_between(
                use, rules.start(resource.first_offset), rules.start(0)
            )
            started += member.released_between(use, rules.start(0), rules.as_of)
            if use.holding:
                with member.failing_alone():
                    spent += use.holding * member.held_since(resource.first_offset)
    return resource.as_of_today(spent, started)
