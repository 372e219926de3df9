"""Hash the data files that strategies read, and find them again after they have moved."""

import glob
import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

from chanassign.base.errors import InputError
from chanassign.hooks.spec_syntax import with_files_located
from chanassign.model.links.plan import StageRecord


def file_hashes(paths: Iterable[str | Path]) -> dict[str, str]:
    """Return the SHA-256 hash of each file, keyed by the file's name without its folder.

    If two different files have the same name, the second key gets a number.
    """
    hashes: dict[str, str] = {}
    for path in dict.fromkeys(map(Path, paths)):
        try:
            status = path.stat()
            digest = _hash(path.resolve(), status.st_mtime_ns, status.st_ctime_ns, status.st_size)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if hashes.setdefault(path.name, digest) != digest:
            hashes[f"{path.name} ({len(hashes) + 1})"] = digest
    return hashes


def relocated(record: StageRecord, folders: Sequence[Path]) -> dict[str, Any]:
    """Return a stage's parameters, with each missing file replaced by a match in the folders."""

    def locate(text: str) -> str:
        if os.path.lexists(text):
            return text
        path = PureWindowsPath(text)  # This class splits at both kinds of slash.
        existing = filter(os.path.lexists, _possible_locations(path, record, folders))
        return str(next(existing, text))

    def updated(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if name == "file" or name.endswith("_file"):
            return locate(value)
        return with_files_located(value, locate)  # The value may be the spec of another strategy.

    return {name: updated(name, value) for name, value in record.parameters.items()}


def _possible_locations(
    path: PurePath, record: StageRecord, folders: Sequence[Path]
) -> Iterator[Path]:
    """Yield the places to which a file or a folder may have moved, the most specific first.

    First come ever shorter tails of the path, under each folder. Then the file is sought by its
    name, in each folder and one level below. A path that names a folder of data files is sought
    through the first file that the stage recorded.
    """
    parts = path.parts[1:] if path.anchor else path.parts
    for folder in folders:
        for start in range(len(parts)):
            yield folder.joinpath(*parts[start:])
    if not record.files:
        return
    name = path.name if path.name in record.files else next(iter(record.files))
    for folder in folders:
        for found in (folder / name, *sorted(folder.glob(f"*/{glob.escape(name)}"))):
            if os.path.lexists(found):
                yield found if name == path.name else found.parent


@lru_cache(maxsize=1024)
def _hash(path: Path, *_state: int) -> str:
    """Hash a file. `_state` has its times and size, so that a changed file misses the cache."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
