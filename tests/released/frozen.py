"""The files that a release left behind, and the digests that keep them as they were."""

import hashlib
from pathlib import Path

HERE = Path(__file__).resolve().parent
TESTS = HERE.parent
DIGESTS = HERE / "frozen.sha256"


def files(pattern):
    """Return the files under the matching folders, by their paths from tests/."""
    paths = (path for folder in TESTS.glob(pattern) for path in folder.rglob("[!.]*"))
    kept = (path for path in paths if path.is_file() and "__pycache__" not in path.parts)
    return sorted(path.relative_to(TESTS).as_posix() for path in kept)


def digest(name):
    """Line endings do not count, because git may convert them."""
    return hashlib.sha256((TESTS / name).read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def recorded():
    lines = DIGESTS.read_text(encoding="utf-8").splitlines()
    return {name: value for value, name in (line.split(maxsplit=1) for line in lines)}


def freeze_new_files():
    """Record each file that has no digest yet, and return their names."""
    known = recorded()
    new = [name for name in (*files("released/v*"), *files("data/format-*")) if name not in known]
    with DIGESTS.open("a", encoding="utf-8") as digests:
        digests.writelines(f"{digest(name)}  {name}\n" for name in new)
    return new
