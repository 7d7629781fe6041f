"""Replays a `scenarios`, `budget`, `stock` or `chain` item with its own model, against rules.

- `case` is the item as every policy meets it, and writes the rows that each period's cycle reads.
- `policies` all start from the cycle's netted problem. The planner solves it. A rule reads it as
  `stock_points`, plans them with `level_mrp`, and keeps its limit through `limits`.
- `replay` rolls the item under each policy, `outcomes` prices what they ordered, and `comparison`
  adds up the items of one model.
"""
