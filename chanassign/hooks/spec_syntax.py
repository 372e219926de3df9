"""Parse specs, which name a strategy and its parameters: `name` or `name:key=value,key=value`."""

import re
from collections.abc import Callable, Mapping

import attrs

from chanassign.base.errors import InputError

# A comma starts a new setting only before `key=`, so that a file name may hold one.
_NEXT_SETTING = re.compile(r",(?=\s*[\w.-]+\s*=)")
_FILE_PARAMETER = re.compile(r"(?<=[:,._]file=)[^,]+")


@attrs.frozen
class Spec:
    """A strategy's name and settings, which have not yet been checked against the strategy."""

    name: str
    settings: Mapping[str, object] = attrs.Factory(dict)


def parse_spec(text: str) -> Spec:
    """Split a spec into its name and settings. Hyphens in a key count as underscores."""
    if not isinstance(text, str):
        raise InputError(f"expected a spec, such as 'lab-ca:coloring=anneal', not {text!r:.60}")
    name, _, rest = text.partition(":")
    if not name.strip() or "=" in name:
        raise InputError(f"{text!r} is not a spec: write name, or name:key=value,key=value")
    settings: dict[str, object] = {}
    for setting in _NEXT_SETTING.split(rest) if rest.strip() else ():
        key, _, value = (part.strip() for part in setting.partition("="))
        key = key.replace("-", "_")
        if not key or not value:
            raise InputError(f"in {text!r}, write {setting!r} as key=value")
        if key in settings:
            raise InputError(f"in {text!r}, {key} is set twice")
        settings[key] = value
    return Spec(name.strip(), settings)


def with_files_located(text: str, locate: Callable[[str], object]) -> str:
    """Return a spec in which `locate` has replaced each parameter named `file` or `..._file`."""
    return _FILE_PARAMETER.sub(lambda found: str(locate(found[0])), text)
