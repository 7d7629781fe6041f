"""One module for each command, under the command's name (`import_` for `planner import`).

A command imports the service inside its function, since SQLAlchemy and Numba take most of a second
to load and `planner --help` needs neither.
"""
