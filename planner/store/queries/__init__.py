"""Reading stored results. Nothing here writes.

`plans` reads an item's plan and alternatives, and `differences` the plans of two cycles.
`position` reads how an item's stock was found, and its customer orders.
`item_list` and `review` are the operator's lists, a page at a time (`paging`). `views` reads the
public views for an export.
"""
