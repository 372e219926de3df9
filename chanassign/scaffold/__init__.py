"""The command `new-plugin`, which creates a plugin package that installs and passes its checks.

`strategies/` has one Jinja template of a working strategy for each kind. `package/` has the
templates that all kinds share: the project file, the README, the tests and the hook.
"""

import re
from importlib.metadata import distribution
from pathlib import Path

from chanassign.base.errors import InputError, unknown
from chanassign.formats.saving import save
from chanassign.hooks.hookspecs import KINDS, PROJECT
from chanassign.hooks.loader import VERSION
from chanassign.hooks.registry import load_registry
from chanassign.hooks.stage import STAGE_KINDS


def create_package(
    name: str, kind: str, parent: Path, *, shares: bool = False
) -> tuple[Path, Path]:
    """Create the package `chanassign-NAME` in `parent`. Return its folder and its module's file.

    With `shares`, a coloring starts from the template for a fixed number of shared channels.
    """
    import jinja2

    name = name.removeprefix(f"{PROJECT}-")
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    if shares and kind != "coloring":
        raise InputError("--shares makes a coloring, so it needs --kind coloring")
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise InputError(f"{name!r} is not a usable name: use lowercase words, as in my-idea")
    built_in = [entry for entry in load_registry().matches(kind, name) if entry.package == PROJECT]
    bundles = distribution(PROJECT).entry_points.select(group=PROJECT).names
    if built_in or name.replace("_", "-") in bundles:
        raise InputError(f"chanassign itself uses the name {name!r}: choose another")

    folder, module = parent / f"{PROJECT}-{name}", f"{PROJECT}_{name.replace('-', '_')}"
    stage = next((stage for stage, stage_kind in STAGE_KINDS.items() if stage_kind == kind), None)
    if stage:
        method_spec = f"lab-ca:{stage}={name}"
    elif kind == "method":
        method_spec = name
    else:
        method_spec = "lab-ca"
    values = {
        "name": name,
        "kind": kind,
        "hook": KINDS[kind].hook,
        "module": module,
        "class_name": re.sub("[-_]", "", name.title()) + kind.title(),
        "spec": method_spec,
        "version": VERSION,
        "shares": shares,
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."), keep_trailing_newline=True
    )
    files = {
        "pyproject.toml": "package/pyproject.toml.jinja",
        "README.md": "package/README.md.jinja",
        f"tests/test_{module}.py": "package/test.py.jinja",
        f"{module}.py": f"strategies/{'sharing' if shares else kind}.py.jinja",
    }
    try:
        folder.mkdir()
    except FileExistsError:
        raise InputError(f"{folder} already exists, and is left as it is") from None
    except OSError as error:
        raise InputError(f"cannot create {folder}: {error.strerror}") from None
    for path, template in files.items():
        save(folder / path, environment.get_template(template).render(values).encode())
    return folder, folder / f"{module}.py"
