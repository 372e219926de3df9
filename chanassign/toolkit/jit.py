"""Compile a function with numba: cached where possible, announced, and off the clock."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any, TypeVar, cast

from chanassign.model.context import NOTICES, off_the_clock

F = TypeVar("F", bound=Callable[..., Any])


def kernel(*, allocates: bool = False, inline: bool = False) -> Callable[[F], F]:
    """Return a decorator that compiles a function on its first call.

    The machine code is cached until the function changes, or a kernel or constant that it uses.

    Decorating imports numba, so keep kernels in a module that is imported only when needed.

    Args:
        allocates: The function creates arrays. Without it numba counts no references, which
            makes calls that pass a tuple of arrays several times faster.
        inline: The function is a part of other kernels, and is merged into them. Called from
            Python, it is not compiled.
    """

    def decorate(function: F) -> F:
        options = {"_nrt": allocates, "error_model": "numpy", "no_cfunc_wrapper": True}
        function.kernel_options = options  # type: ignore[attr-defined]
        with off_the_clock():
            numba = _numba()
            if inline:
                part = numba.extending.register_jitable(forceinline=True, **options)
                return cast(F, part(function))
            from chanassign.toolkit.kernel_cache import KernelCache

            compiled = numba.njit(nogil=True, **options)(function)
            with suppress(RuntimeError):  # Raised where there is no folder to write a cache to.
                compiled._cache = KernelCache(function)
            return cast(F, compiled)

    return decorate


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class PauseClock(event.Listener):  # type: ignore[misc]
        """numba holds its lock both to compile and to load from the cache."""

        def __init__(self) -> None:
            self.pauses: list[AbstractContextManager[None]] = []

        def on_start(self, _event: object) -> None:
            self.pauses.append(off_the_clock())
            self.pauses[-1].__enter__()

        def on_end(self, _event: object) -> None:
            self.pauses.pop().__exit__(None, None, None)

    class Announce(event.Listener):  # type: ignore[misc]
        def on_start(self, _event: object) -> None:
            _announce()

        def on_end(self, _event: object) -> None:
            pass

    event.register("numba:compiler_lock", PauseClock())
    event.register("numba:compile", Announce())
    return numba


@cache
def _announce() -> None:
    NOTICES.warning(
        "Compiling kernels, which can take half a minute. Later runs load them from a cache."
    )
