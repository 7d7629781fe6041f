"""From a found table's rows to records for the database.

`reader` runs the loop. Rows pass `selection` (--where, --fill-down and --skip-empty), and are read
by `fields`, which has `period_dates` work out the days that the dates cover. A row that cannot be
read is either one of the `non_data_rows`, such as a total, or goes to `faults`. `ignored_columns`
watches the units, sites and statuses go by. At the end, `reading_notes` says what was done.
"""
