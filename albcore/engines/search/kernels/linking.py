"""Compiles a function that only kernels call no further than they need to link it.

Left to itself, numba optimises each function with all that it calls and makes machine code of it, so a leaf is compiled
once for each level above it. Here that is done only for the kernel, which more than halves the wait.
"""

from collections.abc import Callable
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Part(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context, self.state.flags.no_compile = self.state.targetctx, True
        self.state.library = _Part(context.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # numba finds a compiled function by its entry from Python, which must be a built-in of its own. Any will do.
        entry_point = list[None]().clear
        context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)
