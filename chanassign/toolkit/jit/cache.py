"""The cache of compiled kernels. Importing this imports numba.

numba's own cache notices a change only in a kernel's own file, and trusts what it reads back.
This one is keyed on everything that the kernel refers to, however indirectly, and an entry that
fails its checksum counts as missing.
"""

import contextlib
import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from chanassign.toolkit.jit.source import KernelSource, field_names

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
        except Exception:  # Whatever is wrong with the entry, compiling again replaces it.
            return None

    def has_entry(self, arguments: tuple[Any, ...], codegen: Any) -> bool:
        """Say whether there is a file for these arguments. It may be out of date."""
        return self._path(tuple(map(numba.typeof, arguments)), codegen).exists()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if KernelSource(self._function).has_stale_code() or not self._impl.check_cachable(compiled):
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
        """Return an entry's path. It ignores the source, so an edit replaces the old entry."""
        function = self._function
        variant = repr((function.__qualname__, signature, codegen.magic_tuple(), sys.version))
        stem = Path(function.__code__.co_filename).stem
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{stem}.{function.__name__}.{digest}.kernel")

    def _checksum(self, signature: Any, data: bytes) -> bytes:
        versions = (numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        source = (versions, *field_names(signature), *KernelSource(self._function).description)
        return hashlib.sha256(repr(source).encode() + data).digest()
