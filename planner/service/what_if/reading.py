"""A what-if's inputs, read as a cycle reads them, but for one group alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.sample import sample_of
from planner.service.editing.checks import with_values
from planner.service.what_if.experiment import Experiment
from planner.store.cycles.error_models import stored_model
from planner.store.cycles.lifecycle import find_cycle
from planner.store.editing.rows import Values
from planner.store.inputs.groups import group_around, item_names
from planner.store.inputs.snapshot import Snapshot
from planner.store.queries.chosen_plans import failed_among, read_outlines

MOST_ITEMS = 1000
"""A larger group would keep the service busy reading it."""


def read_experiment(
    connection: Connection, rules: Rules, item: str | None, resource: str | None, values: Values
) -> Experiment:
    """The group of the item, or of the resource, without and with these values in its row."""
    names = group_around(connection, item=item, resource=resource, most=MOST_ITEMS)
    if names is None:
        raise BadInput(
            f"More than {MOST_ITEMS:,} items are linked through these resources, which is past the "
            "limit of a what-if. Make the change, and see `planner run --dry-run`."
        )
    if not names:
        raise BadInput(f'No item uses "{resource}", so no plan depends on it. Add a use first.')

    def suppose(batch: Mapping[str, ItemData]) -> None:
        for data in batch.values():
            if data.name == item:
                data.settings = with_values(data.settings, values)
            if data.sharing and resource is not None and resource in data.sharing.resources:
                rows = data.sharing.resources[resource]
                rows = replace(rows, settings=with_values(rows.settings, values))
                data.sharing = replace(
                    data.sharing, resources={**data.sharing.resources, resource: rows}
                )

    snapshot = Snapshot(connection, rules)
    fitted = stored_model(connection)
    # The rest of a model's basis counts the plant's items, which would take a pass over them all.
    is_fitted = fitted is not None and fitted.basis.startswith(snapshot.past.plant_basis)
    if fitted:  # One that is out of date is what the new fit goes on from.
        snapshot.use_error_model(fitted.model)
    current = list(snapshot.read(names).items.values())
    new = list(snapshot.read(names, suppose=suppose).items.values())
    error_sample = None
    if not is_fitted and _needs_error_model([*current, *new]):
        sampled = snapshot.with_actuals(sample_of(item_names(connection)))
        error_sample = snapshot.read_pasts(sorted(sampled))
    cycle = find_cycle(connection)
    return Experiment(
        rules=rules,
        item=item,
        current=ItemGroup(current),
        new=ItemGroup(new),
        stored=read_outlines(connection, cycle.cycle_id, names) if cycle else {},
        failed=failed_among(connection, cycle.cycle_id, names) if cycle else (),
        error_sample=error_sample,
    )


def _needs_error_model(items: Sequence[ItemData]) -> bool:
    return any(
        data.plant.actual_dates and data.past and data.settings.get("buffer") != "none"
        for data in items
    )
