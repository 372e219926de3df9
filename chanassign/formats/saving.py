"""Write files so that a failure never damages one that exists."""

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
    """Return strict JSON, at full precision."""
    return (json.dumps(document, indent=1, allow_nan=False) + "\n").encode()


def check_writable(path: str | Path) -> None:
    """Refuse a path that is a folder, or that is in a place that cannot be written."""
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
    """Write each beside its path, and only then rename them all. Missing folders are made."""
    for path in files:
        check_writable(path)
    targets = {path: Path(path).resolve() for path in files}
    partial = {
        path: target.with_name(f".chanassign-{secrets.token_hex(8)}.tmp")
        for path, target in targets.items()
    }
    try:
        for path, target in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            partial[path].write_bytes(files[path])
            if target.exists():
                shutil.copymode(target, partial[path])
        for path, target in targets.items():
            partial[path].replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for each in partial.values():
            with suppress(OSError):
                each.unlink()
