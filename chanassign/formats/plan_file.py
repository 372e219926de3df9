"""The plan file: strict JSON that holds all that is needed to check and repeat a plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from chanassign.base.errors import InputError, blaming
from chanassign.base.structuring import structure, unstructure
from chanassign.formats.records import mapping
from chanassign.formats.source import Source
from chanassign.formats.text import read_bytes
from chanassign.hooks.loader import VERSION
from chanassign.model.links.plan import Plan
from chanassign.model.network.network import Network

FORMAT = "chanassign-plan"
FORMAT_VERSION = 4


# The file holds the network's fields at the top level, beside the plan's. This maps each field to
# its key. Two are renamed because the plan has fields of the same names. `notices` is not saved.
_NETWORK_KEYS = {name: name for name in attrs.fields_dict(Network) if name != "notices"} | {
    "links": "existing_links",
    "cables": "existing_cables",
}
_REQUIRED_DESPITE_DEFAULT = ("existing_links", "origin", "skipped")
_PLAN_KEYS = [name for name in attrs.fields_dict(Plan) if name != "network" and name[0] != "_"]


def read_plan(path: str | Path, *, files: str | Path | None = None) -> Plan:
    """Read a plan file that this or any earlier release wrote.

    The plan is not verified. Call `verify` to check it.

    Args:
        path: The plan file, in JSON.
        files: A folder in which to look for the plan's data files, such as elevation tiles, if they
            have moved. The plan's own folder, its parent and the working directory are searched
            after it.

    Returns:
        The plan, with the network that it was made for.

    Raises:
        InputError: The file cannot be read, is not a plan, is damaged, or has a later format
            version than this release reads.

    Example:
        >>> import chanassign
        >>> plan = chanassign.plan(chanassign.generate(4), "lab-ca:routing=fast")
        >>> chanassign.write(plan, "plan.json")
        >>> chanassign.read_plan("plan.json").links == plan.links
        True
    """
    source = Source(data=read_bytes(path))
    with blaming(path):
        plan = from_document(source.json)
    plan_folder = Path(path).resolve().parent
    named_folders = [] if files is None else [Path(files)]
    return attrs.evolve(plan, folders=(*named_folders, plan_folder, plan_folder.parent, Path()))


def check_format(document: object, name: str, newest: int) -> None:
    """Raise `InputError` unless parsed JSON has the named format, at a version up to `newest`."""
    if mapping(document).get("format") != name:
        raise InputError(f'it is not a {name.replace("-", " ")}: "format" is not "{name}"')
    version = mapping(document).get("format_version")
    if version not in range(1, newest + 1):
        raise InputError(
            f"its format version is {version!r}, and chanassign {VERSION} reads up to {newest}. "
            "A later release may have written it"
        )


def from_document(document: object) -> Plan:
    """Build a plan from the parsed JSON of a plan file."""
    check_format(document, FORMAT, FORMAT_VERSION)
    body = _migrated(mapping(document))
    network = Network(**_fields(Network, _NETWORK_KEYS, body))
    return Plan(network=network, **_fields(Plan, {name: name for name in _PLAN_KEYS}, body))


def document(plan: Plan) -> dict[str, Any]:
    """Return the content of a plan's file, as values that JSON can hold."""
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "chanassign": VERSION}
    network = {key: getattr(plan.network, name) for name, key in _NETWORK_KEYS.items()}
    own = {name: getattr(plan, name) for name in _PLAN_KEYS}
    return header | unstructure({"method": plan.method, "summary": plan.summary} | network | own)  # type: ignore[no-any-return]


def _migrated(body: dict[str, Any]) -> dict[str, Any]:
    """Update the content of an older file to the current format version.

    Later versions only add keys, and their defaults keep the meaning of older files. The exception
    is `noise_margin_db`, which was in effect 0 before version 3.
    """
    radio = body.get("radio")
    if (
        body["format_version"] < 3
        and isinstance(radio, dict)
        and radio.get("noise_dbm") is not None
    ):
        return body | {"radio": {"noise_margin_db": 0.0} | radio}
    return body


def _fields(cls: Any, keys: Mapping[str, str], body: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments for building `cls` from the file. `keys` maps fields to their keys.

    A key may be absent only if it was added after the first format version.
    """
    fields: Any = attrs.fields_dict(cls)
    values = {}
    for name, key in keys.items():
        with blaming(key):
            if key in body:
                values[name] = structure(body[key], fields[name].type)
            elif fields[name].default is attrs.NOTHING or key in _REQUIRED_DESPITE_DEFAULT:
                raise InputError("this key is missing")
    return values
