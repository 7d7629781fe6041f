"""The pages, with a module for each subject that holds its pages and the forms on them.

- The plant: `today`, `overview`, `alerts`, and the `history` of cycles and changes.
- Plans: `items`, `resources`, their `alternatives`, and the questions `what_if` and `why`.
- Orders: `orders`, and `selections` of many at once.
- Inputs: an item's `inputs`, `overrides` and `renaming`; `resource_inputs`; files in `data`, and
  `costs` from a price.
- What pages share: `rendering` and `forms`. Forms that edit use `drafts`, with `field_words` for a
  refusal and `caveats` for the page that follows.

A page reads a bounded number of rows inside `rendering.open_page`, though its counts and searches
grow with the plant. A form starts with `forms.check_form`. A new module adds its router to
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
