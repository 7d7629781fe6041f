"""The paper's polynomial classes, one file each.

`netting` first turns a problem into the paper's form, which has no stock, lead time or fixed lots.

- §4.2 and §7.1, one block: `whole_horizon`, which also gives Richter's front.
- §5.2, blocks of one period: `tight_periods`.
- §6.2, only setups spend: `block_setups`.
- §6.3 and §6.4, setups and units spend: `tight_blocks`.

`base` has what they share.
"""
