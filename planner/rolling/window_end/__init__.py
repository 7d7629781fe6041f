"""The demand that is assumed after the window.

`continuation` proposes the window's mean for some more periods, and the kernels of `first_lots`
choose how many.
"""
