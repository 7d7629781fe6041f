"""What a cycle does to a group of items, as pure functions of their data and a date.

`replan` is the way in. It validates the stored rows (`inputs`), works out where each item stands
(`netting`), builds and solves its model's problem (`models`, with `window_end`), takes a second
look at the commitments (`review`), picks the orders (`commit`) and says what needs a person
(`alerts`). An item whose `fingerprint` has not changed is not solved again. Items that use
resources take the same `item_steps`, and are fitted together by `sharing`. `rules` and `periods`
hold what all items of a cycle share, and `outcome` is what comes back. After a cycle,
`explaining` says why a plan has an order, and an `outline` lets a what-if compare two plans.
"""
