"""Moving an item's rows to another name: its `inputs`, its `orders` and its stored `results`.

The new name may have rows of its own, so each module says what becomes of two rows that meet. All
three run in one `Database.write_alone` transaction, while no cycle is running.
"""
