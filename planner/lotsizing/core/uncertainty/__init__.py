"""Demand that is known only by its mean and standard deviation.

`problem` has the keys. `exposure` says how much error each period's stock must absorb, with
`gamma` as its distribution. `curves` turns that into the cost of each stock level, which an
`Instance` carries and `pricing` charges. `service` says how well a plan is expected to serve.
"""
