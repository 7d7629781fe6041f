"""The JSON API under /api/v1, with a module for each subject.

A new module takes its router from `routing.api_router`, and adds it to `ROUTERS`.
"""

from planner.web.api import (
    alternatives,
    cycles,
    data,
    editing,
    group_alternatives,
    items,
    orders,
    overview,
    resources,
    results,
    selections,
    snoozes,
    start,
    what_if,
)

ROUTERS = (
    cycles.router,
    results.router,
    items.router,
    editing.router,
    alternatives.router,
    resources.router,
    group_alternatives.router,
    orders.router,
    start.router,
    what_if.router,
    data.router,
    overview.router,
    selections.router,
    snoozes.router,
)
