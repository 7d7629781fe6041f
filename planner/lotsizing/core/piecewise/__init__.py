"""Piecewise-linear functions of a whole number, so that work does not grow with quantities.

`segments` has the representation, and builds and reads a function. `pointwise` shifts, adds and
takes the lower envelope of functions, `convolution` combines two over every split of a quantity,
and `pruning` makes a function smaller where a search can afford to. All of them can be called
from a kernel. Arguments are floats that hold whole numbers, exact up to 2**53.
"""
