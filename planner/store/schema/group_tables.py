"""The tables of a group's Pareto alternatives. Each resource may have a front of its own.

Their rows belong to the items' plans, so they last for as long as the group is unchanged.
"""

from typing import Any

from sqlalchemy import Boolean, Column, Double, Integer, Table, Text

from planner.store.schema.input_tables import metadata


def _keys() -> list[Column[Any]]:
    kinds = {"cycle_id": Integer, "item": Text, "resource": Text, "alternative": Integer}
    return [
        Column(name, kind, primary_key=True, autoincrement=False) for name, kind in kinds.items()
    ]


# `item` is the first of the `item_count` items whose lots the alternatives vary.
group_alternatives = Table(
    "group_alternatives",
    metadata,
    *_keys(),
    Column("chosen", Boolean, nullable=False),
    Column("measure", Text, nullable=False),
    Column("unit", Text),
    Column("item_count", Integer, nullable=False),
    *(Column(name, Double, nullable=False) for name in ("cost", "amount", "shortage")),
    Column("price", Double),
    Column("load", Text, nullable=False),  # The resource's, as a JSON array by period.
)

# One item's part of an alternative. Each series is a JSON array by period.
group_alternative_series = Table(
    "group_alternative_series",
    metadata,
    *_keys(),
    *(Column(name, Text, nullable=False) for name in ("production", "stock", "shortage")),
)
