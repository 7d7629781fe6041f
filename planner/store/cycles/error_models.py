"""The plant's error model, which a cycle stores as it publishes and the later ones reuse."""

from typing import NamedTuple

from sqlalchemy import Connection, select, update

from planner.rolling.uncertainty.error_model import ErrorModel
from planner.store.schema.tables import plant


class FittedModel(NamedTuple):
    """`basis` names what the model was fitted on."""

    model: ErrorModel
    basis: str


def stored_model(connection: Connection) -> FittedModel | None:
    row = connection.execute(select(plant.c.error_model, plant.c.error_model_basis)).one()
    if row.error_model is None:
        return None
    return FittedModel(ErrorModel.from_json(row.error_model), row.error_model_basis)


def store_model(connection: Connection, fitted: FittedModel) -> None:
    values = {"error_model": fitted.model.to_json(), "error_model_basis": fitted.basis}
    connection.execute(update(plant).values(values))
