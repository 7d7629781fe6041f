"""Which column of a file is which input column.

| Step                                  | Module                       |
|---------------------------------------|------------------------------|
| The item, the date and the quantity   | `item`, `date`, `quantity`   |
| Costs, lead times and all else        | `others`, by their `aliases` |
| A yearly holding rate, and its price  | `rate`                       |
| What is missing, or nearly there      | `missing`, `near_misses`     |

`date_words` and `quantity_words` say what a header's words mean, and `money` looks for it in a
column's values.

A new input column is matched by its own name with no change here; other names for it go in
`aliases`.
"""
