"""From a table's rows to records for the database."""
