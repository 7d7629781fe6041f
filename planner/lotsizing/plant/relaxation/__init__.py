"""The Lagrangian relaxation: with a price on each resource, every item is planned alone.

`dual` raises the bound that the prices prove, from `first_prices`. `pricers` plans the items at
given prices, by `wagner_whitin` or by the single model's forward algorithm.
"""
