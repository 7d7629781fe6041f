"""What requests to see and edit inputs may hold."""

from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from planner.web.parameters import Day, Decision, Paged, Parameters, Text

Values = Annotated[
    dict[str, Any],
    Field(description="By column. Null, or an empty text, sets a column to its default."),
]
Quantity = Annotated[Any, WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})]
"""The edit checks it, so that a fault is worded as for any of `Values`."""


class OneItem(Parameters):
    item: Text


class OneResource(Parameters):
    resource: Text


class RowsQuery(OneItem, Paged):
    pass


class OverridesQuery(Paged):
    item: Text | None = None
    past: bool = Field(False, description="Include the periods before the current cycle's.")


class Edit(Decision):
    """A change to an input, which an import, a feed or SQL may also have changed."""

    version: Text | None = Field(None, description="Refuse unless this is still the version read.")


class NewItem(OneItem, Decision):
    values: Values = Field(default_factory=dict)


class ItemEdit(OneItem, Edit):
    values: Values


class RowRemoval(OneItem, Edit):
    row: Text = Field(description="The version of the row. `version` is that of the whole list.")


class RowChange(RowRemoval):
    values: Values


class NewResource(OneResource, Decision):
    values: Values


class ResourceRemoval(OneResource, Edit):
    pass


class ResourceEdit(ResourceRemoval):
    values: Values


class OverrideReset(OneItem, Edit):
    date: Day = Field(description="Any day of the period.")


class NewOverride(OverrideReset):
    quantity: Quantity = Field(description="The demand of the whole period.")
