"""From counts, demand and supply to the position that a plan starts from.

The position is kept by day, and periods are only for solving. `docs/position.md` has the rules.

- `forecast`, `scenarios` and `actuals` read those tables. `overrides` lays a person's own figures
  over the forecast, and `demand` adds the customer orders.
- `supply` reads the orders and receipts. `open_list` finds what became of rows that left a list.
- `stock_point` rolls one level's `shelf` through its `counts`. At each of them, `verdict` decides
  which unreported orders have come.
- `ledger` holds all that for an item, and `position` turns it into periods and whole steps.
  `statement` shows people the sums.
- `memory` is what a cycle passes to the next, and `history` says how far back the store must read.
"""
