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
from importlib import metadata
from importlib.resources import files
from pathlib import Path

from chanassign import InputError
from chanassign.toolkit import off_the_clock

_FLAGS_VARIABLE = "CHANASSIGN_NS3_FLAGS"
_MODULES = ("wifi", "mobility", "network", "core")
_DIALECTS = ("-std=c++2b", "-std=c++2a")  # The newest ns-3 needs C++23, and old compilers lack it.
_COMPILING_S = 600
_NEEDS = "the measure ns3 needs ns-3 3.37 or later"
_ADVICE = (
    "On Debian, install it with: sudo apt-get install g++ libns3-dev. On any Linux with g++, use: "
    "pip install --no-deps ns3. For a build of your own, put its -I, -L and -l flags in "
    f"{_FLAGS_VARIABLE}."
)


def driver(*, again: bool = False) -> Path:
    """Return the path of the compiled driver. With `again`, compile it even if it is cached."""
    compiler = os.environ.get("CXX", "g++")
    if shutil.which(compiler) is None:
        raise InputError(f"{_NEEDS} and {compiler}, which is missing. {_ADVICE}")
    with off_the_clock():
        command, expanded = _preprocess(compiler, ns3_flags())
        # The headers are in the key, since another ns-3 may have come to lie at the same paths.
        digest = hashlib.sha256(repr(command).encode() + expanded).hexdigest()[:16]
        program = _cache_folder() / f"ns3-driver-{digest}"
        if again or not program.is_file():
            _compile(command, program)
    return program


def ns3_flags() -> list[str]:
    """Return the compiler flags for ns-3: from the environment, its wheel, or the system."""
    if chosen := shlex.split(os.environ.get(_FLAGS_VARIABLE, "")):
        return chosen
    with contextlib.suppress(metadata.PackageNotFoundError):
        root = Path(str(metadata.distribution("ns3").locate_file("ns3")))
        for core in root.glob("lib*/libns3*-core.so"):
            folder, prefix = core.parent, core.name.removeprefix("lib").removesuffix("core.so")
            paths = [f"-I{root / 'include'}", f"-L{folder}", f"-Wl,-rpath,{folder}"]
            return paths + [f"-l{prefix}{module}" for module in _MODULES]
    return [f"-lns3-{module}" for module in _MODULES]


def _preprocess(compiler: str, flags: list[str]) -> tuple[list[str], bytes]:
    """Return the command that compiles, and the source with all that it includes."""
    for dialect in _DIALECTS:
        command = [compiler, dialect, "-O1", "-x", "c++", "-", "-x", "none", *flags]
        done = _run([*command, "-E"])
        if not done.returncode:
            return command, done.stdout
    raise _failure(done.stderr)


def _compile(command: list[str], program: Path) -> None:
    """Compile beside the target and rename, since other workers may be doing the same."""
    partial = program.with_suffix(f".{secrets.token_hex(8)}.tmp")
    try:
        done = _run([*command, "-o", str(partial)])
        if done.returncode:
            raise _failure(done.stderr)
        partial.replace(program)
    finally:
        partial.unlink(missing_ok=True)


def _run(command: list[str]) -> "subprocess.CompletedProcess[bytes]":
    source = files(__package__).joinpath("driver.cc").read_bytes()
    return subprocess.run(command, input=source, capture_output=True, timeout=_COMPILING_S)


def _failure(stderr: bytes) -> InputError:
    lines = stderr.decode(errors="replace").splitlines() or ["no message"]
    first = next((line for line in lines if "error" in line or "cannot" in line), lines[0])
    return InputError(f"{_NEEDS}, and its driver did not compile ({first}). {_ADVICE}")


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
