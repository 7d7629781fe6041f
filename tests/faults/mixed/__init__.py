"""Weeks of cycles under faults of every kind, drawn at random, while people change orders.

`campaign` runs the weeks on the plant of `factory`. `sabotage` disturbs each cycle, and `operators`
act meanwhile. The log then gives the order in which their actions and the cycles took effect. An
undisturbed twin on SQLite goes through them in that order, one at a time, and must end up the same.
"""
