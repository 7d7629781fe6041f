"""The workbook that a new user fills in, and that `planner import all` reads.

`meanings` explains each table and column, `examples` makes a small plant that plans as of today,
and `writing` lays both out in sheets.
"""
