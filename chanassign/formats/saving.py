"""Write files atomically, so that a failure never damages an existing file."""

import json
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from chanassign.base.errors import InputError


def json_bytes(document: object) -> bytes:
    """Encode a value as strict, indented JSON, with numbers at full precision.

    Args:
        document: Dictionaries, lists, strings, numbers, booleans and `None`, nested in any way.

    Returns:
        The content of a file, which ends in a newline.

    Raises:
        ValueError: A number is infinite or NaN, which JSON cannot represent.
    """
    return (json.dumps(document, indent=1, allow_nan=False) + "\n").encode()


def check_writable(path: str | Path) -> None:
    """Raise `InputError` if a path is a folder, or is inside one that cannot be written."""
    target = Path(path).resolve()
    folder = next(parent for parent in (*target.parents, target) if os.path.lexists(parent))
    if os.path.isdir(target):  # noqa: PTH112 - unlike `Path.is_dir`, it never raises.
        raise InputError(f"cannot write {path}: it is a folder")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: {folder} is not a folder that can be written")


def save(path: str | Path, data: bytes) -> None:
    """Write one file whole, or not at all."""
    save_all({path: data})


def save_all(files: Mapping[Any, bytes]) -> None:
    """Write several files, given as their contents by path, and create any missing folders.

    Each is first written under a temporary name. None is renamed until all are written.
    """
    for path in files:
        check_writable(path)
    targets = {path: Path(path).resolve() for path in files}
    temporary = {
        path: target.with_name(f".chanassign-{secrets.token_hex(8)}.tmp")
        for path, target in targets.items()
    }
    try:
        for path, target in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            temporary[path].write_bytes(files[path])
            if target.exists():
                shutil.copymode(target, temporary[path])
        for path, target in targets.items():
            temporary[path].replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for each in temporary.values():
            with suppress(OSError):
                each.unlink()
