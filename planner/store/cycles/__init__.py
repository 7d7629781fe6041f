"""What the database records of cycles.

`lifecycle` takes a cycle's row from `running` to `finished` or `failed`. `liveness_lock` tells
whether the process of a running cycle still lives. `slots` tells whether a scheduled time still
needs a cycle, and `plant_periods` keeps all cycles to the same periods.
"""
