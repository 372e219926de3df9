"""Write files so that a failure never damages one that exists."""

import json
import os
import secrets
import shutil
from pathlib import Path

from chanassign.model.errors import InputError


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
    """Write beside the target, then rename over it. Missing folders are made."""
    target = Path(path).resolve()
    partial = target.with_name(f".chanassign-{secrets.token_hex(8)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
