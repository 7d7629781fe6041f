"""The cycle, the schedule and the workers."""
