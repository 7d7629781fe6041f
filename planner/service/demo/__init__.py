"""The example plant of `planner demo`: `plant` invents its data, and `run` lives through it."""
