"""Seeing and editing the inputs of an item or a resource, and overriding forecasts."""

from typing import Annotated

from fastapi import Query

from planner.service.editing import forecast_cells, item_rows, items, resources
from planner.service.editing.forecast_cells import ForecastCell, ListedOverride
from planner.service.editing.item_rows import RowEdit, RowList, RowTable
from planner.service.editing.items import Inputs
from planner.service.editing.overrides import CellEdit, override_forecast
from planner.service.editing.transaction import EditOutcome
from planner.store.queries.paging import Page
from planner.web import edit_parameters as parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.get("/item/inputs")
def item_inputs(context: Context, asked: Annotated[parameters.OneItem, Query()]) -> Inputs:
    """The item's row in `items` as it is now, and why a cycle could not plan it, if so."""
    with context.database.read() as connection:
        return items.read_item_inputs(connection, context.settings, asked.item)


@router.post("/item/inputs")
def change_item(context: Context, asked: parameters.ItemEdit) -> EditOutcome:
    """Change some of an item's costs and rules, all or none."""
    intent = asked.intent(context.user.name)
    return items.change_item(
        context.database, context.settings, asked.item, asked.values, intent, version=asked.version
    )


@router.post("/items")
def add_item(context: Context, asked: parameters.NewItem) -> EditOutcome:
    """Add an item. Columns that are left out get their defaults."""
    intent = asked.intent(context.user.name)
    return items.add_item(context.database, context.settings, asked.item, asked.values, intent)


@router.get("/item/rows/{table}")
def list_rows(
    context: Context, table: RowTable, asked: Annotated[parameters.RowsQuery, Query()]
) -> RowList:
    """An item's counts, receipts, customer orders or uses."""
    with context.database.read() as connection:
        items.read_item_row(connection, asked.item)
        return item_rows.list_rows(connection, context.settings, table, asked.item, asked.part)


@router.post("/item/rows/{table}/add")
def add_row(context: Context, table: RowTable, asked: parameters.ItemEdit) -> EditOutcome:
    """Add a count, a receipt, a customer order or a use."""
    edit = RowEdit(table=table, item=asked.item, values=asked.values, version=asked.version)
    return _edit_row(context, edit, asked)


@router.post("/item/rows/{table}/change")
def change_row(context: Context, table: RowTable, asked: parameters.RowChange) -> EditOutcome:
    """Change some columns of one row."""
    edit = RowEdit(
        table=table, item=asked.item, row=asked.row, values=asked.values, version=asked.version
    )
    return _edit_row(context, edit, asked)


@router.post("/item/rows/{table}/remove")
def remove_row(context: Context, table: RowTable, asked: parameters.RowRemoval) -> EditOutcome:
    """Remove one row. The log keeps its values."""
    edit = RowEdit(table=table, item=asked.item, row=asked.row, version=asked.version)
    return _edit_row(context, edit, asked)


@router.get("/resource/inputs")
def resource_inputs(context: Context, asked: Annotated[parameters.OneResource, Query()]) -> Inputs:
    """The resource's row in `resources` as it is now."""
    with context.database.read() as connection:
        return resources.read_resource_inputs(connection, context.settings, asked.resource)


@router.post("/resource/inputs")
def change_resource(context: Context, asked: parameters.ResourceEdit) -> EditOutcome:
    """Change a resource's capacity, overtime or other columns, all or none."""
    return resources.change_resource(
        context.database,
        context.settings,
        asked.resource,
        asked.values,
        asked.intent(context.user.name),
        version=asked.version,
    )


@router.post("/resources")
def add_resource(context: Context, asked: parameters.NewResource) -> EditOutcome:
    """Add a resource. `values` must have its `capacity`."""
    intent = asked.intent(context.user.name)
    return resources.add_resource(
        context.database, context.settings, asked.resource, asked.values, intent
    )


@router.post("/resource/remove")
def remove_resource(context: Context, asked: parameters.ResourceRemoval) -> EditOutcome:
    """Remove a resource that no item uses."""
    intent = asked.intent(context.user.name)
    return resources.remove_resource(
        context.database, context.settings, asked.resource, intent, version=asked.version
    )


@router.get("/item/forecast")
def item_forecast(
    context: Context, asked: Annotated[parameters.OneItem, Query()]
) -> Page[ForecastCell]:
    """The forecast and the override of each period of the window, on one page."""
    with context.database.read() as connection:
        items.read_item_row(connection, asked.item)
        rules = forecast_cells.grid_rules(connection, context.settings)
        cells = forecast_cells.forecast_cells(connection, rules, asked.item, range(rules.window))
    return Page(cells, None)


@router.get("/overrides")
def list_overrides(
    context: Context, asked: Annotated[parameters.OverridesQuery, Query()]
) -> Page[ListedOverride]:
    """The overrides by period and item, each with the forecast beneath it."""
    with context.database.read() as connection:
        return forecast_cells.list_overrides(
            connection, context.settings, asked.part, asked.item, past=asked.past
        )


@router.post("/overrides")
def set_override(context: Context, asked: parameters.NewOverride) -> EditOutcome:
    """Replace the forecast of the period that holds `date`, until it is reset."""
    # A null is refused as empty. Passed on as it is, it would reset the override.
    return _override(context, asked, "" if asked.quantity is None else asked.quantity)


@router.post("/overrides/reset")
def reset_override(context: Context, asked: parameters.OverrideReset) -> EditOutcome:
    """Let the forecast count again in the period that holds `date`."""
    return _override(context, asked, None)


def _edit_row(context: Context, edit: RowEdit, asked: parameters.Edit) -> EditOutcome:
    intent = asked.intent(context.user.name)
    return item_rows.edit_row(context.database, context.settings, edit, intent)


def _override(context: Context, asked: parameters.OverrideReset, quantity: object) -> EditOutcome:
    cell = CellEdit(asked.date, quantity, version=asked.version)
    intent = asked.intent(context.user.name)
    return override_forecast(context.database, context.settings, asked.item, [cell], intent)
