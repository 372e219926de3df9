"""Compile a function with numba: cached where possible, announced, and off the clock."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from chanassign.base.context import NOTICES, off_the_clock

F = TypeVar("F", bound=Callable[..., Any])

_SMALL = 500  # Rows.
_PATIENCE_S = 0.5  # For each brief kernel in a process: about what compiling it takes.


def kernel(
    *, allocates: bool = False, inline: bool = False, part: bool = False, brief: bool = False
) -> Callable[[F], F]:
    """Return a decorator that compiles a function on its first call.

    The machine code is cached until the function changes, or a kernel or constant that it uses.

    Decorating imports numba, so keep kernels in a module that is imported only when needed.

    Args:
        allocates: The function creates arrays. Without it numba counts no references, which
            makes calls that pass a tuple of arrays several times faster.
        inline: The function is a part of other kernels, and is merged into them. Called from
            Python, it is not compiled.
        part: Like `inline`, but it may stay a function of its own, which compiles sooner. That
            suits one that is large or seldom runs, and takes few arguments.
        brief: Its work is in proportion to its arrays, and only Python calls it. On small ones it
            runs uncompiled at first, which is quicker than compiling.
    """

    def decorate(function: F) -> F:
        options = {"_nrt": allocates, "error_model": "numpy", "no_cfunc_wrapper": True}
        function.kernel_options = options, inline, part  # type: ignore[attr-defined]
        with _compiling():
            if _numba().config.DISABLE_JIT:  # Kernels count on integers that wrap around.
                return np.errstate(all="ignore")(function)
            backend = _backend()
            if inline or part:
                backend.register_part(function, forceinline=inline, **options)
                return function
            compiled = backend.compile_kernel(function, **options)
            return cast(F, _compiled_when_it_pays(compiled, backend) if brief else compiled)

    return decorate


@cache
def _backend() -> Any:
    """Return the module that compiles kernels: on numba's private API if that works as expected."""
    try:
        from chanassign.toolkit.jit import internals

        internals.check()
    except Exception as error:  # There is no telling how a later numba will differ.
        from chanassign.toolkit.jit import fallback

        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        NOTICES.warning(
            f"numba {_numba().__version__} has changed internally ({cause}), so kernels use its "
            "public API. Results are the same, but compiling takes longer."
        )
        return fallback
    return internals


def _compiled_when_it_pays(compiled: Any, backend: Any) -> Callable[..., Any]:
    spent_s = 0.0

    @wraps(compiled.py_func)
    def call(*arguments: Any) -> Any:
        nonlocal spent_s
        if spent_s > _PATIENCE_S or _largest(arguments) > _SMALL:
            return compiled(*arguments)
        with off_the_clock(), np.errstate(all="ignore"):
            if backend.prefers_compiled(compiled, arguments):
                spent_s = math.inf
            else:
                started_s = time.perf_counter()
                result = compiled.py_func(*arguments)
                spent_s += time.perf_counter() - started_s
                return result
        return compiled(*arguments)

    return call


def _largest(value: object) -> int:
    """Return the length of the longest array in a value."""
    if isinstance(value, tuple):
        return max(map(_largest, value), default=0)
    return max(value.shape, default=0) if isinstance(value, np.ndarray) else 0


@contextmanager
def _compiling() -> Iterator[None]:
    """Stop the clock, and the garbage collector, which would take a fifth of numba's time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with off_the_clock():
            yield
    finally:
        if was_collecting:
            gc.enable()


@cache
def _numba() -> Any:
    import numba

    with suppress(ImportError, AttributeError, ValueError):  # Kernels work without the events.
        _listen_to_compiler()
    return numba


def _listen_to_compiler() -> None:
    from numba.core import event

    from chanassign.toolkit.jit.source import KernelSource

    class PauseClock(event.Listener):  # type: ignore[misc]
        """numba holds its lock both to compile and to load from the cache."""

        def __init__(self) -> None:
            self.pauses: list[AbstractContextManager[None]] = []

        def on_start(self, _event: object) -> None:
            self.pauses.append(_compiling())
            self.pauses[-1].__enter__()

        def on_end(self, _event: object) -> None:
            self.pauses.pop().__exit__(None, None, None)

    class NoteCompilation(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            _announce()
            with suppress(Exception):  # It may be anyone's function, which must still compile.
                KernelSource(started.data["dispatcher"].py_func).note_compilation()

        def on_end(self, _event: object) -> None:
            pass

    event.register("numba:compiler_lock", PauseClock())
    event.register("numba:compile", NoteCompilation())


@cache
def _announce() -> None:
    NOTICES.warning(
        "Compiling kernels, which takes some seconds. Later runs load them from a cache."
    )
