"""An item's stored rows, and their validation.

`item_data` is what the store hands over, unchecked. `values` turns one stored value into a date or
an exact amount, or raises `BadData`. `parameters` is the item's row, with two things laid over it:
the `calendar` of capacities and costs by period, and the `schedule` of working days.
"""
