"""Running cycles unattended.

`schedule` says when a cycle is due, and `loop` runs it. `launcher` runs one that an operator asks
for in the pages. `health` tells supervisors how that is going. All of them read their state from
the database, so any number of daemons can share one.
"""
