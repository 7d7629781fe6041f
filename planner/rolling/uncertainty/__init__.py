"""How wrong an item's forecast tends to be, and what its plan does about that.

An item's `history` holds what was forecast and what was then sold. Once a period, an `error_model`
is fitted to a `sample` of the plant's items.
"""
