"""Writing imported and fed rows into the input tables.

Rows wait in a temporary table (`staging`), where they are checked. `replace_rules` says which
stored rows they replace, and makes the final write. `comparison` holds the queries that tell how
they differ from what is stored, and `item_matching` moves them to the stored items' spelling.
`layouts` keeps how each kind of file had to be read. `filling` is how rows get into SQLite quickly.
"""
