"""What a planner changes in the inputs by hand.

`fields` names the columns in a planner's words, and `typed_values` reads what was typed into them.
`items`, `item_rows`, `resources` and `overrides` are the edits. Each is one `transaction`: it acts
once, only on the row that was seen, and is logged with the old and the new values. `checks` asks
the cycle's own code whether it could plan with them, and `replacement` says what would undo them.
"""
