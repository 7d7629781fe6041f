"""When a cycle fits the plant's error model anew.

Every measured item's plan depends on the model. So it holds still within a period, or one corrected
sale would have all items solved again.
"""

from collections.abc import Sequence

from sqlalchemy import Connection

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.error_model import NOT_FITTED, ErrorModel
from planner.rolling.uncertainty.sample import sample_of
from planner.store.cycles.error_models import FittedModel, stored_model
from planner.store.inputs.snapshot import Snapshot


def error_model_for(
    connection: Connection, snapshot: Snapshot, names: Sequence[str]
) -> FittedModel | None:
    """The stored model, or a new one. `None` if no item could use one.

    A model is new in each period, when the actuals cover another period, and when about twice or
    half as many items have actuals.
    """
    if not snapshot.may_measure_errors():
        return None
    sample = sorted(snapshot.with_actuals(sample_of(names)))
    basis = f"{snapshot.past.plant_basis} {len(sample).bit_length()}"
    stored = stored_model(connection)
    if stored and stored.basis == basis:
        return stored
    previous = stored.model if stored else NOT_FITTED
    return FittedModel(fit_to_sample(snapshot.read_pasts(sample), snapshot.rules, previous), basis)


def fit_to_sample(items: Sequence[ItemData], rules: Rules, previous: ErrorModel) -> ErrorModel:
    """The model for items that `Snapshot.read_pasts` gave, after cycles planned with `previous`."""
    # Only here does the cycle's own process need the kernels.
    from planner.rolling.uncertainty.fit import fit_error_model
    from planner.rolling.uncertainty.recalling import recall

    for data in items:
        recall(data, rules)
    if all(data.history is None for data in items):
        return NOT_FITTED
    return fit_error_model(items, rules, previous)
