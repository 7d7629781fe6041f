"""The geometry of the charts, which the templates draw as SVG without any script.

`axes` maps values and periods to positions. `plan` lays out a plan over time, and `front` an item's
alternatives.
"""
