"""From a found table's rows to records for the database.

`reader` runs the loop. Rows pass `selection` (--where, --fill-down and --skip-empty), and one of
the `row_readers` makes their records. It takes its values from `fields`, which has `period_dates`
work out the days that the dates cover, and converts `units`. A row that cannot be read is either
one of the `non_data_rows`, such as a total, or goes to `faults`. `ignored_columns` sets a
`watch` on each column of units or sites, and a `status_watch` on each of statuses. At the end,
`reading_notes` says what was done.

`block_reader` takes the plain stretches of a long table many rows at a time. `holding_costs`
derives those of items from a yearly rate.
"""
