"""Reading the inputs for a cycle or a backtest.

`groups` says which items are planned together. `snapshot` reads those items into the `ItemData` of
`rolling`: their input rows through `raw_rows`, what the last cycle left through `last_cycle`, and
their orders through `commitments`. `past` adds what their forecast errors are measured from.
`stray_names` finds the rows that belong to no item. `history` adds all past demand, for a
backtest.

Nothing is validated here. Values are handed on as the driver gives them, so that a bad one fails
its item, with a message, and not the read.
"""
