"""The data files that strategies read: their hashes, and where they are once they have moved."""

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
    """Return the hash of each file, by its name without its folder."""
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
    """Return a stage's parameters, with each missing file replaced by its like in the folders."""

    def locate(text: str) -> str:
        path = PureWindowsPath(text)  # It divides at both kinds of slash.
        found = (place for place in _places(path, record, folders) if os.path.lexists(place))
        return text if os.path.lexists(text) else str(next(found, text))

    def moved(name: str, text: str) -> str:
        is_a_path = name == "file" or name.endswith("_file")
        return locate(text) if is_a_path else with_files_located(text, locate)

    parameters = record.parameters.items()
    return {name: moved(name, each) if isinstance(each, str) else each for name, each in parameters}


def _places(path: PurePath, record: StageRecord, folders: Sequence[Path]) -> Iterator[Path]:
    """Yield the ever shorter ends of a path in each folder, and then its files by their names."""
    parts = path.parts[bool(path.anchor) :]
    for folder in folders:
        yield from (folder.joinpath(*parts[start:]) for start in range(len(parts)))
    names = [path.name] if path.name in record.files else [*record.files][:1]
    for folder, name in ((folder, name) for folder in folders for name in names):
        for found in (folder / name, *sorted(folder.glob(f"*/{glob.escape(name)}"))):
            if os.path.lexists(found):
                yield found if name == path.name else found.parent


@lru_cache(maxsize=1024)
def _hash(path: Path, *_state: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
