"""The tables, and migrating a database to them.

`input_tables` are written by other systems, and `tables` by the service. Both only describe the
schema: the scripts in `migrations/` create it, views included, and `migrate` runs them. A test
holds the description and the scripts together.
"""
