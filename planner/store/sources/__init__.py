"""Reading the user's own databases, which feed the input tables.

`address` checks a source's URL and keeps its password out of messages. `dialects/` knows how each
kind of database gives one consistent, read-only view on the plant's clock. `reader` runs the
queries through a dialect, within a time limit. `values` turns what a driver returns into what an
input table holds. `service/exchange/sources.py` puts them together.
"""
