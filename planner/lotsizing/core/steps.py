"""The decorators for a step of a kernel: a function that only other compiled code calls.

A step is compiled into the kernels that use it, and has neither an entry from Python nor a file in
the cache. So it compiles in two thirds of a kernel's time, and once for all constants that it is
called with. Called from Python, it runs as plain Python.
"""

from typing import cast

from numba.extending import register_jitable

from planner.lotsizing.core.compiled import Function


def kernel_step(function: Function) -> Function:
    """A step that only borrows its callers' arrays, like a `borrowing_kernel`."""
    return cast(Function, register_jitable(_nrt=False)(function))


def inline_step(function: Function) -> Function:
    """A `kernel_step` of an innermost loop. LLVM copies it into its callers, which saves a call."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True)(function))


def allocating_step(function: Function) -> Function:
    """A step that makes or returns an array, and so counts references."""
    return cast(Function, register_jitable(_nrt=True)(function))
