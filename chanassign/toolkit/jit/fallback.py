"""Compile kernels through numba's public API alone. Importing this imports numba.

This replaces `internals` when numba's private API has changed. Compiling takes longer.
"""

import hashlib
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType
from typing import Any

import numba
from numba.extending import overload, register_jitable

from chanassign.toolkit.jit.source import KernelSource, field_names

# These only add speed, and numba does not promise to keep them.
_OPTIONAL = {"_nrt": False, "forceinline": False, "no_cfunc_wrapper": True}


def register_part(function: Callable[..., Any], **options: object) -> None:
    """Let kernels call a function."""
    register_jitable(**_supported(options))(function)


def compile_kernel(function: Callable[..., Any], **options: object) -> Any:
    """Return a function that is compiled, or loaded from numba's cache, on its first call."""
    options, compiled = _supported(options), None

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            compiled = _keyed_on_source(function, (*arguments, *keywords.values()), options)
        return compiled(*arguments, **keywords)

    call.py_func = function  # type: ignore[attr-defined]
    overload(call, jit_options=options, strict=False)(lambda *_, **__: function)
    return call


def prefers_compiled(_compiled: Any, _arguments: tuple[Any, ...]) -> bool:
    """Say that every call should use machine code, since numba's cache cannot be looked into."""
    return True


def _keyed_on_source(function: Any, arguments: tuple[Any, ...], options: dict[str, object]) -> Any:
    """Compile a copy of a function whose name has a digest of all that it refers to.

    numba's cache watches only the function's own file, but it keeps an entry for each name.
    """
    source = KernelSource(function)
    key = repr((*field_names(map(numba.typeof, arguments)), *source.description))
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__name__}_{hashlib.sha256(key.encode()).hexdigest()[:16]}"
    return _jit(copy, options, cached=not source.has_stale_code())


def _jit(function: Callable[..., Any], options: dict[str, Any], *, cached: bool = True) -> Any:
    try:
        return numba.njit(nogil=True, cache=cached, **options)(function)
    except RuntimeError:  # Raised where there is no folder to write a cache to.
        return numba.njit(nogil=True, **options)(function)


def _supported(options: dict[str, object]) -> dict[str, object]:
    if _accepts_optional():
        return options
    return {name: value for name, value in options.items() if name not in _OPTIONAL}


@cache
def _accepts_optional() -> bool:
    try:
        _jit(lambda: None, _OPTIONAL)()
    except (KeyError, NameError, TypeError):
        return False
    return True
