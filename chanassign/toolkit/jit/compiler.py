"""Compile a kernel and its parts with no work done twice. Importing this imports numba.

numba optimizes each function that a kernel calls, and makes machine code of it, and then does both
again within each of its callers. A part is never run by itself, so here that happens once, in the
kernel. Should numba rename the steps that are skipped, they only run again.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import codegen, compiler, types
from numba.core.typing import templates

_DEFAULT_FLAGS = compiler.Flags().values()


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    """numba's own pipeline, with flags that are quick to compare."""

    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _Flags(self.state.flags)
        return super().compile_extra(function)


def register_part(function: Callable[..., Any], **options: object) -> None:
    """Let kernels call a function, which is compiled once for each set of argument types.

    numba's `register_jitable` compiles it again for callers with other options, and looks it up at
    length each time that type inference passes a call.
    """
    compiled = numba.njit(pipeline_class=_PartCompiler, no_cpython_wrapper=True, **options)
    part = types.Dispatcher(dispatcher := compiled(function))
    signature_for = cache(lambda *given: part.get_call_type(dispatcher.typingctx, given, {}))

    class Call(templates.AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, given: tuple[Any, ...], named: dict[str, Any]) -> Any:
            if named:
                return part.get_call_type(self.context, given, named)
            return signature_for(*given)

        def get_impl_key(self, signature: Any) -> Any:
            return part.get_overload(signature)

    templates.infer_global(function, types.Function(Call))


class _Flags(compiler.Flags):  # type: ignore[misc]
    """Compiler flags that are quick to read, since type inference does so at every operator."""

    def values(self) -> Any:
        given = vars(self).get("_values")
        return super().values() if given is None else _DEFAULT_FLAGS | given


class _PartCompiler(KernelCompiler):
    """The pipeline for a part, which compiles it into a `_Part` library."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A library of code that is only linked into kernels, and is never run by itself."""

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(super().codegen)

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, _module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WithoutEnvironment:
    """A code generator that does not look for a part's variables in memory."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, *_: object) -> None:
        pass
