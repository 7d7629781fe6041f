"""Why a plan has an order.

`finding` picks the stored plan that explains it, in one short read. `explanation` then has
`rolling.explaining` work on that plan, and puts the answer together.
"""
