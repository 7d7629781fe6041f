"""The steps of `exchange.imports`, which loads a file into an input table.

`opening` finds the file's table, with the flags that are remembered for its headers. `prepared`
reads and checks the rows, and can then write them. It has `near_items` compare their items with the
stored ones, and `consequences` put into words what the write changes and leaves. `report` is what
the user gets.

`pending` holds the prepared tables of one file until their one write. `sheets` finds those of a
whole workbook.
"""
