"""The pages, with a module for each subject that holds its pages and the forms on them.

A page reads a bounded number of rows inside `rendering.open_page`, so it is as quick for a large
plant as for a small one. A form starts with `forms.check_form`. A new module adds its router to
`ROUTERS`.
"""

from planner.web.pages import (
    alerts,
    alternatives,
    costs,
    data,
    history,
    inputs,
    items,
    orders,
    overrides,
    overview,
    renaming,
    resource_inputs,
    resources,
    selections,
    today,
    what_if,
    why,
)

ROUTERS = (
    today.router,
    items.router,
    inputs.router,
    overrides.router,
    resource_inputs.router,
    alternatives.router,
    renaming.router,
    resources.router,
    orders.router,
    what_if.router,
    why.router,
    history.router,
    data.router,
    costs.router,
    alerts.router,
    overview.router,
    selections.router,
)
