"""Replays the items that share resources, a group at a time, against rules that shift overload.

- `case` is a group as every policy meets it, and `course` its orders and loads under one policy.
- `policies` has the planner, which is the cycle's own code, and the rules. A rule plans each item
  alone as a `draft`, and `shifting` then moves lots until they fit: it takes the items' cheapest
  `offers`, and keeps the loads on a `board`.
- `replay` rolls a group under each policy, and `comparison` adds the groups up.
"""
