"""The decorators that turn a Python function into a kernel: machine code, compiled by Numba.

A kernel takes numbers, arrays, record arrays and `NamedTuple`s of those, and may call any other
kernel that its module imports. `kernel_cache` keeps the machine code between runs.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from planner.lotsizing.core.kernel_cache import KernelCache
from planner.lotsizing.core.step_compiler import STEP_COMPILER

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a kernel once more for each constant that it is called with. Passing
# `as_int(0)` or `as_bool(True)` hides the constant, so that one compilation serves all callers.
as_int = cast(Callable[[float], int], np.int64)
as_bool = cast(Callable[[bool], bool], np.bool_)
_step = partial(register_jitable, pipeline_class=STEP_COMPILER)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It runs without the interpreter lock."""
    return _compile(function, inline="never")


def inline_kernel(function: Function) -> Function:
    """A small kernel whose body is copied into each kernel that calls it.

    That saves a call and the reference counting of its arrays, but it is compiled once per use.
    """
    return _compile(function, inline="always")


def borrowing_kernel(function: Function) -> Function:
    """A kernel that only borrows its callers' arrays: it neither makes nor returns one.

    It needs no reference counting, which is most of the cost of passing a record of arrays.
    """
    return _compile(function, inline="never", counts_references=False)


def kernel_step(function: Function) -> Function:
    """A borrowing step that is compiled only as a part of the kernels that call it.

    That compiles much faster than a kernel of its own, and it needs no `as_int` for constants.
    Called from Python, as in an example, it runs as plain Python.
    """
    return cast(Function, _step(_nrt=False)(function))


def allocating_step(function: Function) -> Function:
    """A `kernel_step` that makes or returns an array, and so counts references."""
    return cast(Function, _step(_nrt=True)(function))


def inline_step(function: Function) -> Function:
    """A `kernel_step` of an innermost loop. LLVM copies it into its callers, which saves a call."""
    return cast(Function, _step(_nrt=False, forceinline=True)(function))


def _compile(function: Function, inline: str, counts_references: bool = True) -> Function:
    dispatcher = numba.njit(nogil=True, inline=inline, _nrt=counts_references)(function)
    if dispatcher is not function:  # It is, under NUMBA_DISABLE_JIT=1, which helps in debugging.
        dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause of the first compilation, once a process."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and module.startswith("planner."):
            self.announced = True
            logging.getLogger("planner").info(
                "Compiling solver kernels for this machine. Later runs reuse them.",
                extra={"event": "kernels.compiling"},
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _Announcer())
