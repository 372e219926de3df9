"""Compile kernels through numba's private API, which is quicker. Importing this imports numba.

`fallback` has the same three functions, for a numba on which `check` fails.
"""

from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from typing import Any

import numba

from chanassign.toolkit.jit.cache import KernelCache
from chanassign.toolkit.jit.compiler import KernelCompiler, register_part

__all__ = ["check", "compile_kernel", "prefers_compiled", "register_part"]

_NEWEST_TESTED = (0, 68)
# The private names that are first used during compilation. The imports above check the others.
_NEEDED_OF_NUMBA = (
    "core.codegen.JITCodeLibrary._ensure_finalized",
    "core.codegen.JITCodeLibrary.codegen",
    "core.codegen.JITCPUCodegen.magic_tuple",
    "core.compiler.Compiler.compile_extra",
    "core.cpu.CPUTargetOptions._nrt",
    "core.cpu.CPUTargetOptions.forceinline",
    "core.cpu.CPUTargetOptions.no_cfunc_wrapper",
    "core.cpu.CPUTargetOptions.no_cpython_wrapper",
    "core.serialize.dumps",
    "core.types.Dispatcher.get_call_type",
    "core.types.Dispatcher.get_overload",
    "core.typing.templates.builtin_registry.globals",
)
_NEEDED_OF_A_KERNEL = ("overloads", "targetctx.codegen", "targetctx.refresh", "typingctx")
_NEEDED_OF_A_CACHE = ("cache_path", "_impl.check_cachable", "_impl.rebuild", "_impl.reduce")


def compile_kernel(function: Callable[..., Any], **options: object) -> Any:
    """Return a function that is compiled, or loaded from the cache, on its first call."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **options)(function)
    if not hasattr(compiled, "_cache"):
        raise AttributeError("a dispatcher has no attribute '_cache'")
    with suppress(RuntimeError):  # Raised where there is no folder to write a cache to.
        compiled._cache = KernelCache(function)
    return compiled


def prefers_compiled(compiled: Any, arguments: tuple[Any, ...]) -> bool:
    """Say whether a call should use machine code, because some is in memory or in the cache."""
    cache = compiled._cache
    return bool(compiled.overloads) or (
        isinstance(cache, KernelCache) and cache.has_entry(arguments, compiled.targetctx.codegen())
    )


def check() -> None:
    """Raise an exception unless numba's private API is as these modules expect.

    The names are always looked up. A numba that is newer than any tested must also run a sample
    kernel, which costs a compilation only until that kernel is in the cache.
    """
    register_part(_sample_part, _nrt=False)
    sample = compile_kernel(_sample_kernel, _nrt=False)
    attrgetter(*_NEEDED_OF_NUMBA)(numba)
    attrgetter(*_NEEDED_OF_A_KERNEL)(sample)
    if isinstance(sample._cache, KernelCache):
        attrgetter(*_NEEDED_OF_A_CACHE)(sample._cache)
    if numba.version_info.short > _NEWEST_TESTED and sample(20) != 41:
        raise ArithmeticError("a sample kernel gave the wrong result")


def _sample_part(number: int) -> int:
    return 2 * number


def _sample_kernel(number: int) -> int:
    return _sample_part(number) + 1
