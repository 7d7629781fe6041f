"""Compiles a kernel's steps only as far as the kernel needs them.

Numba optimises every function that it compiles and turns it into machine code, together with all
that it calls, and then does both again inside each caller. A step is never called from Python, so
that work is lost, and it is about a fifth of the wait for a first run. Here a step is left as
LLVM's intermediate code, and the kernel that links it is optimised whole.

This reaches into Numba, so it is used only with the series that it was checked against.
"""

from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler

_CHECKED_SERIES = (0, 68)
_ENVIRONMENT = "_ZN08NumbaEnv"
"""How the name of a function's environment begins: a variable that Numba sets after compiling."""


class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        """Give the execution engine the environments alone, and no function."""
        self._finalize_dynamic_globals()
        names = (variable.name for variable in self._final_module.global_variables)
        lines = (f'@"{name}" = common global ptr null' for name in names if _ENVIRONMENT in name)
        self._codegen._add_module(binding.parse_assembly("\n".join(lines)))
        self._codegen._engine.finalize_object()
        self._finalized = True


class _StepCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


STEP_COMPILER: type = (
    _StepCompiler if numba.version_info.short == _CHECKED_SERIES else compiler.Compiler
)
