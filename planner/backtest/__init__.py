"""Replays stored demand under the planner and under rules of thumb, and compares their costs.

- `run` reads the items and hands them to workers. `case` is one item as every policy meets it,
  with the `forecasts` that are `issued` to it, or were `stored` at the time. `lessons` are what a
  sample of the items teaches.
- `replay` rolls a case's `course` under each policy: those of `planning`, which use the cycle's own
  code, and `mrp` with each of the `heuristics`. A rule may keep a `textbook` safety stock, or one
  that `tuning` picks. `scores` prices what they ordered.
- `models` replays the items of the other models, each against rules that suit it.
- `plant` replays the items that share resources, against rules that shift overload.
- `comparison` adds the items up. `report` presents it, with the `axes` of its charts and
  the `wording` that all tables share.
- `launcher` starts a backtest from a page, and runs it on a `sampled` plant in the background.
"""
