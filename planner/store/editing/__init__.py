"""What people change in the inputs, a row at a time.

`rows` reads and writes the rows of one item or resource as they are stored, and `overrides` the
quantities that replace a forecast. `edit_log` keeps each edit's old and new values, and knows which
edits no plan holds yet. `lookups` has the other small queries that editing takes.
"""
