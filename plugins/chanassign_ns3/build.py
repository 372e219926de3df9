"""Compile the driver against the ns-3 of this machine, once."""

import atexit
import contextlib
import hashlib
import os
import secrets
import shlex
import shutil
import subprocess
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path

from chanassign import InputError
from chanassign.toolkit import off_the_clock

_FLAGS_VARIABLE = "CHANASSIGN_NS3_FLAGS"
_USUAL_FLAGS = "-lns3-wifi -lns3-mobility -lns3-network -lns3-core"
_COMPILING_S = 600
_ADVICE = (
    "On Debian 12, install it with: sudo apt-get install g++ libns3-dev. For a build of your own, "
    f"put its -I, -L and -l flags in {_FLAGS_VARIABLE}."
)


def driver(*, again: bool = False) -> Path:
    """Return the compiled driver. With `again`, do not trust the cached one."""
    source = files(__package__).joinpath("driver.cc").read_bytes()
    compiler = os.environ.get("CXX", "g++")
    if shutil.which(compiler) is None:
        raise InputError(
            f"the measure ns3 needs ns-3 3.37 and {compiler}, which is missing. {_ADVICE}"
        )
    flags = shlex.split(os.environ.get(_FLAGS_VARIABLE, _USUAL_FLAGS))
    digest = hashlib.sha256(repr((source, compiler, flags)).encode()).hexdigest()[:16]
    program = _cache_folder() / f"ns3-driver-{digest}"
    if again or not program.is_file():
        with off_the_clock():
            _compile(
                [compiler, "-std=c++17", "-O1", "-x", "c++", "-", "-x", "none", *flags],
                source,
                program,
            )
    return program


def _compile(command: list[str], source: bytes, program: Path) -> None:
    """Compile beside the target and rename, since other workers may be doing the same."""
    partial = program.with_suffix(f".{secrets.token_hex(8)}.tmp")
    try:
        done = subprocess.run(
            [*command, "-o", str(partial)], input=source, capture_output=True, timeout=_COMPILING_S
        )
        if done.returncode:
            lines = done.stderr.decode(errors="replace").splitlines() or ["no message"]
            first = next((line for line in lines if "error" in line or "cannot" in line), lines[0])
            raise InputError(
                f"the measure ns3 needs ns-3 3.37, and its driver did not compile ({first}). "
                f"{_ADVICE}"
            )
        partial.replace(program)
    finally:
        partial.unlink(missing_ok=True)


def _cache_folder() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "chanassign")
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else _scratch_folder()


@cache
def _scratch_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="chanassign-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
