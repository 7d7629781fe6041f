"""One production plan for several forecasts (Gutiérrez, Puerto and Sicilia, 2004).

Start at `solver`. It turns a `problem` into a `network` (§2), in which a plan is a path, and keeps
the plans and bounds that it finds in a `search`, within an `effort`. Once there is a
`first_plan`:

- `exact/` lists the whole Pareto set, as the paper does (§3 to §5).
- `sampling/` takes over where that set is too large. It finds the plan that a `goal` prefers, with
  a proven gap, and alternatives with a proven epsilon. `mip` is its last resort.
- Both get lower bounds from `weighted/` sums of the scenarios' costs, and good plans from
  `local_search/`. Both compare many cost vectors, with `dominance` and `corners`.

`algorithms` says which keys each of these can obey. `report` prices the `answer` as a `result`.
"""
