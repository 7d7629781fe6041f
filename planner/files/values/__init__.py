"""From a cell to a date, a number or a name.

`columns` gives each input column its reader. It leans on `numbers` and `dates`, which settle the
decimal mark and the order of day and month once for the whole file, and on `durations` for lead
times. `date_labels` knows the forms of a date, `spans` the days of a week or month,
`numbered_periods` dates labels such as W1 and d_2, and `date_frequency` tells how far apart dates
come. A cell that cannot be read raises one of `errors`.
"""
