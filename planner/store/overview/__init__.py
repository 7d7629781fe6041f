"""What the plant-wide pages store and read.

`totals` adds up each cycle, and `backtests` keeps those that were started from a page. `snoozes`
keeps the alerts that people have put aside, and `attention` lists alerts with that in mind.
`proposals` and `selected` read the orders that people act on many at once.
"""
