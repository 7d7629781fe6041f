"""From a grid to the meaning of its columns: a `layout.Layout`.

`finding` picks the sheet or delimiter, and tries each of the first rows as the header.
`stacked_header` makes one row of a pivot table's several. `header_row` then reads it, in steps:

| Step                                        | Module                                           |
|---------------------------------------------|--------------------------------------------------|
| What the user said                          | `column_flags`                                   |
| The item, the date and the quantity         | `item_column`, `date_column`, `quantity_column`  |
| Costs, lead times and all else              | `other_columns`, by their `aliases`              |
| Periods across, or dates down               | `wide_tables`                                    |
| What is missing, or nearly there            | `missing_columns`, `near_misses`                 |
| Units, sites and statuses; open orders      | `row_labels`, `open_orders`                      |

`headers` splits a header into words, `date_words` and `quantity_words` say what those mean, and
`money` looks for it in a column's values.

A new input column is matched by its own name with no change here; other names for it go in
`aliases`.
"""
