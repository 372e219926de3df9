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


# The network's fields lie beside the plan's. These have other keys there, or none.
_NETWORK_KEYS = {name: name for name in attrs.fields_dict(Network) if name != "notices"} | {
    "links": "existing_links",
    "cables": "existing_cables",
}
_SINCE_VERSION_1 = ("existing_links", "origin", "skipped")
_PLAN_KEYS = [name for name in attrs.fields_dict(Plan) if name != "network" and name[0] != "_"]


def read_plan(path: str | Path, *, files: str | Path | None = None) -> Plan:
    """Read a plan that any release wrote. It is not verified: call `verify` for that.

    Data files that have moved, such as elevation tiles, are looked for in the folder `files`, and
    then near the plan.
    """
    source = Source(data=read_bytes(path))
    with blaming(path):
        plan = from_document(source.json)
    beside = Path(path).resolve().parent
    return attrs.evolve(
        plan, folders=(*([] if files is None else [Path(files)]), beside, beside.parent, Path())
    )


def check_format(document: object, name: str, newest: int) -> None:
    """Refuse JSON that is not the named format, or that a later release wrote."""
    if mapping(document).get("format") != name:
        raise InputError(f'it is not a {name.replace("-", " ")}: "format" is not "{name}"')
    version = mapping(document).get("format_version")
    if version not in range(1, newest + 1):
        raise InputError(
            f"its format version is {version!r}, and chanassign {VERSION} reads up to {newest}. "
            "A later release may have written it"
        )


def from_document(document: object) -> Plan:
    """Build a plan from the parsed file."""
    check_format(document, FORMAT, FORMAT_VERSION)
    body = _migrated(mapping(document))
    network = Network(**_fields(Network, _NETWORK_KEYS, body))
    return Plan(network=network, **_fields(Plan, {name: name for name in _PLAN_KEYS}, body))


def document(plan: Plan) -> dict[str, Any]:
    """Return the file's content."""
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "chanassign": VERSION}
    network = {key: getattr(plan.network, name) for name, key in _NETWORK_KEYS.items()}
    own = {name: getattr(plan, name) for name in _PLAN_KEYS}
    return header | unstructure({"method": plan.method, "summary": plan.summary} | network | own)  # type: ignore[no-any-return]


def _migrated(body: dict[str, Any]) -> dict[str, Any]:
    """Later versions only add keys, whose defaults mean what was meant before, but for one."""
    radio = body.get("radio")
    if (
        body["format_version"] < 3
        and isinstance(radio, dict)
        and radio.get("noise_dbm") is not None
    ):
        return body | {"radio": {"noise_margin_db": 0.0} | radio}
    return body


def _fields(cls: Any, keys: Mapping[str, str], body: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the keys of one class. One that the first version had must be there."""
    fields: Any = attrs.fields_dict(cls)
    values = {}
    for name, key in keys.items():
        with blaming(key):
            if key in body:
                values[name] = structure(body[key], fields[name].type)
            elif fields[name].default is attrs.NOTHING or key in _SINCE_VERSION_1:
                raise InputError("missing")
    return values
