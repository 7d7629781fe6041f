"""How wrong an item's forecast tends to be, and what its plan does about that.

An item's `history` holds what was forecast and what was then sold. `keeping` picks what a cycle
stores of a forecast, `recalling` makes the history from that, and `accuracy` sums it up by lead.

- Once a period, `fit` makes an `error_model` from a `sample` of the plant's items, as `fit_items`.
  It has the weights for `shrinking` a forecast, the `variance_fit`, and the `fill_rate_fit`, which
  replays `shortage_prices` to find the ones that meet fill rates.
- In its worker, each item is `measuring` its own errors. That gives its `outlook`: the demand to
  expect, except where the forecast holds `news`, and its variance.
- The single model takes the outlook as `solver_keys`, and the others as a `safety_stock`.
  `explanation` tells the planner what was done. `settings` reads the item's columns.
- `steadiness` carries a plan's setups to the next cycle.
"""
