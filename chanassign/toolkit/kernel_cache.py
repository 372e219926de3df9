"""The cache of compiled kernels. Importing this imports numba.

numba's own cache notices a change only in a kernel's own file, and trusts what it reads back.
This one is keyed on everything that the kernel refers to, however indirectly, and an entry that
fails its checksum counts as missing.
"""

import contextlib
import hashlib
import inspect
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

_KNOWN_BY_VERSION = {"numba", "numpy", *sys.stdlib_module_names}
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """One file for each kernel and signature, in the folder that numba would choose."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._function = function

    def load_overload(self, signature: Any, target: Any) -> Any:
        target.refresh()
        try:
            saved = self._path(signature, target.codegen()).read_bytes()
            checksum, data = saved[:_CHECKSUM_BYTES], saved[_CHECKSUM_BYTES:]
            if checksum != self._checksum(signature, data):
                return None
            return self._impl.rebuild(target, pickle.loads(data))
        except Exception:  # Whatever is wrong with the entry, compiling again mends it.
            return None

    def has_entry(self, arguments: tuple[Any, ...], codegen: Any) -> bool:
        """Say whether there is a file for these arguments. It may be out of date."""
        return self._path(tuple(map(numba.typeof, arguments)), codegen).exists()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._impl.check_cachable(compiled):
            return
        data = serialize.dumps(self._impl.reduce(compiled))
        path = self._path(signature, compiled.codegen)
        partial = path.with_suffix(f".{secrets.token_hex(8)}.tmp")
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(self._checksum(signature, data) + data)
            partial.replace(path)
        with contextlib.suppress(OSError):
            partial.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        """Name the entry without its source, so that an edited kernel replaces its old one."""
        function = self._function
        variant = repr((function.__qualname__, signature, codegen.magic_tuple(), sys.version))
        stem = Path(function.__code__.co_filename).stem
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{stem}.{function.__name__}.{digest}.kernel")

    def _checksum(self, signature: Any, data: bytes) -> bytes:
        versions = (numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        source = (versions, *_field_names(signature), *_parts(self._function, set()))
        return hashlib.sha256(repr(source).encode() + data).digest()


def _field_names(types: Any) -> Iterator[object]:
    """Yield the fields of each named tuple, since swapping two changes the machine code."""
    for each in getattr(types, "args", types):
        yield (
            getattr(each, "fields", None) if isinstance(each, numba.types.BaseTuple) else str(each)
        )
        if isinstance(each, numba.types.BaseTuple):
            yield from _field_names(each.types)


def _parts(value: Any, seen: set[int]) -> Iterator[object]:
    """Yield all that numba would compile into a kernel that refers to `value`."""
    value = getattr(value, "py_func", value)
    if isinstance(value, np.ndarray):
        yield value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _parts(item, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _parts(value.co_consts, seen)
    elif inspect.isfunction(value) and _is_own(value.__module__) and id(value) not in seen:
        seen.add(id(value))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        yield getattr(value, "kernel_options", None)
        yield from _parts((value.__code__, value.__defaults__, cells, _referred_to(value)), seen)
    elif isinstance(value, type):
        yield (
            value.__qualname__,
            getattr(value, "_fields", None),
            getattr(value, "__members__", None),
        )
    else:
        yield getattr(value, "__name__", None) or repr(value)


def _referred_to(function: Any) -> list[object]:
    """Return the globals that a function names, and what it names inside modules among them."""
    names, values, opened = sorted(_names(function.__code__)), [], set()
    namespaces = [function.__globals__]
    for namespace in namespaces:
        for value in (namespace[name] for name in names if name in namespace):
            values.append(value)
            if inspect.ismodule(value) and _is_own(value.__name__) and value not in opened:
                opened.add(value)
                namespaces.append(vars(value))
    return values


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _is_own(module: str | None) -> bool:
    return (module or "").partition(".")[0] not in _KNOWN_BY_VERSION
