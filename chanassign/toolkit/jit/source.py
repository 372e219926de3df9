"""Find all the code and constants that numba compiles into a kernel. Importing this imports numba.

A cache keyed on this description stays correct when a helper or a constant in another file changes.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numba
import numpy as np

_KNOWN_BY_VERSION = {"numba", "numpy", *sys.stdlib_module_names}

# The description of each function at the time when numba first compiled it in this process.
_when_compiled: WeakKeyDictionary[Callable[..., Any], list[object]] = WeakKeyDictionary()


class _Overload(NamedTuple):
    """An implementation registered with `numba.extending`, for a function or an attribute name."""

    target: object
    implementation: Callable[..., Any]


class KernelSource:
    """A function together with everything that it refers to, however indirectly.

    Attributes:
        description: Plain values that change whenever the machine code could.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._functions: set[Callable[..., Any]] = set()
        self._code: set[CodeType] = set()
        self._overloads = _overloads()
        self.description = list(self._describe(function))

    def note_compilation(self) -> None:
        """Remember the present state of these functions, which numba is about to compile."""
        for function in self._functions:
            if function not in _when_compiled:
                _when_compiled[function] = KernelSource(function).description

    def has_stale_code(self) -> bool:
        """Say whether one of these functions changed after this process compiled it.

        numba goes on using the old machine code, which must not be cached under the new key.
        """
        return any(
            KernelSource(function).description != description
            for function, description in list(_when_compiled.items())
            if function.__code__ in self._code
        )

    def _describe(self, value: Any) -> Iterator[object]:
        if (wrapped := _python_function(value)) is not value:
            if not hasattr(wrapped, "kernel_options"):
                yield type(value).__name__, repr(getattr(value, "targetoptions", None))
            value = wrapped
        if isinstance(value, np.ndarray):
            yield value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        elif isinstance(value, tuple | list):
            yield len(value), getattr(value, "_fields", None)
            for item in value:
                yield from self._describe(item)
        elif isinstance(value, frozenset):
            yield sorted(map(repr, value))
        elif isinstance(value, CodeType):
            self._code.add(value)
            yield value.co_code, value.co_names, value.co_varnames
            yield from self._describe(value.co_consts)
        elif inspect.isfunction(value) and _is_own(value) and value not in self._functions:
            self._functions.add(value)
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            used = [*_globals_of(value), *self._overloads_for(value)]
            yield getattr(value, "kernel_options", None)
            yield from self._describe((value.__code__, value.__defaults__, cells, used))
        elif isinstance(value, type):
            fields, members = getattr(value, "_fields", None), getattr(value, "__members__", None)
            yield value.__qualname__, fields, members
            if jitclass := getattr(value, "class_type", None):
                yield from self._describe([*jitclass.methods.values()])
        else:
            yield getattr(value, "__name__", None) or repr(value)

    def _overloads_for(self, function: Callable[..., Any]) -> list[Callable[..., Any]]:
        """Return the overloads of a function, and of the functions and attributes that it names."""
        names = _names(function.__code__)
        return [
            implementation
            for target, implementation in self._overloads
            if target is function or getattr(target, "__name__", target) in names
        ]


def field_names(types: Any) -> Iterator[object]:
    """Yield the fields of each named tuple, since swapping two changes the machine code."""
    for each in getattr(types, "args", types):
        if isinstance(each, numba.types.BaseTuple):
            yield getattr(each, "fields", None)
            yield from field_names(each.types)
        else:
            yield str(each)


def _python_function(value: Any) -> Any:
    """Return the function behind one of numba's decorators. Any other value is returned as is."""
    if type(value).__module__.startswith("numba."):
        builder = getattr(value, "gufunc_builder", value)
        return getattr(builder, "py_func", None) or getattr(value, "__wrapped__", value)
    return getattr(value, "py_func", value) if inspect.isfunction(value) else value


def _overloads() -> list[_Overload]:
    """Return the overloads from outside numba, or none if its registry cannot be read."""
    with suppress(ImportError, AttributeError, TypeError, ValueError):
        from numba.core.typing.templates import builtin_registry as registry

        return _overloads_in(registry, len(registry.globals) + len(registry.attributes))
    return []


@lru_cache(maxsize=1)
def _overloads_in(registry: Any, _size: int) -> list[_Overload]:
    templates = [
        *((key, each) for key, kind in registry.globals for each in getattr(kind, "templates", ())),
        *((getattr(each, "_attr", None), each) for each in registry.attributes),
    ]
    found = (_Overload(key, getattr(each, "_overload_func", None)) for key, each in templates)  # type: ignore[arg-type]
    return [each for each in found if each.implementation and _is_own(each.implementation)]  # type: ignore[truthy-function]


def _globals_of(function: Any) -> list[object]:
    """Return the globals that a function names, and what it names inside modules among them."""
    names, values, opened = sorted(_names(function.__code__)), [], set()
    namespaces = [function.__globals__]
    for namespace in namespaces:
        for value in (namespace[name] for name in names if name in namespace):
            values.append(value)
            if inspect.ismodule(value) and _is_own(value) and value not in opened:
                opened.add(value)
                namespaces.append(vars(value))
    return values


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _is_own(value: Any) -> bool:
    """Say whether a function or a module is from outside numba, NumPy and the standard library."""
    module = value.__name__ if inspect.ismodule(value) else value.__module__
    return (module or "").partition(".")[0] not in _KNOWN_BY_VERSION
