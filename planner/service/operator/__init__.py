"""What an operator sees and decides.

To see: `overview` gives the plant and one item, `level_schedule` a plan beside its orders, and
`differences` what changed between two cycles. `glance` has the plant's figures over time, and
`proposals` the orders that all plans propose.

To decide: `orders` changes a committed order, `decisions` commits a proposed one or reopens a
period, and `adoption` takes another Pareto plan, as `group_adoption` does for the items that share
a resource. `renaming` and `week_start` are upkeep. Each takes an `intent`, is one transaction, and
is logged. `selections` acts on many orders at once, and
`snoozing` puts an alert aside.
"""
