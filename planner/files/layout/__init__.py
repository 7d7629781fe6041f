"""From a grid to the meaning of its columns: a `layout.Layout`.

`finding` picks the sheet or delimiter, and tries each of the first rows as the header.
`stacked_header` makes one row of a pivot table's several, and `headers` splits a header into words.
`header_row` then reads the row, in steps:

| Step                                   | Module                      |
|----------------------------------------|-----------------------------|
| What the user said                     | `column_flags`              |
| Which column is which                  | `columns`                   |
| Periods across, or dates down          | `wide_tables`               |
| Units, sites and statuses; open orders | `row_labels`, `open_orders` |
"""
