"""CSV, Excel and JSON, in and out. Nothing here touches the database.

An imported file passes through three steps, each a sub-package:

1. `reading` turns bytes into a grid of `cells`.
2. `layout` finds the table in the grid, and works out what each column means.
3. `records` turns its rows into records, with `values` to read each date, number and name.

Each step gets the same `request`: the input table, the user's `options` and facts about the plant.
Where a file is open to two readings, a step notes a question and goes on with a guess, so that one
refusal can ask everything. `memory` keeps the answers for the next file with the same headers.
`wording` has the phrases that messages share.

`advice` turns a message's flags into choices, and `typed_flags` reads them back. `holding_rate`
derives a holding cost from a price. `template` writes the workbook to start from.

`writing` exports rows, and `problems` reads the JSON of `planner solve`.
"""
