"""Assign each `--column` choice to the table that has its field."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from chanassign.base.errors import InputError
from chanassign.formats.cleanup.read_table import read_table
from chanassign.formats.tables.fields import LINK_FIELDS, SITE_FIELDS
from chanassign.hooks.registry import load_registry
from chanassign.hooks.spec_syntax import parse_spec


def split_columns(
    columns: Mapping[str, str], table: str, fields: Collection[str], path: Path, links: object
) -> tuple[dict[str, str], dict[str, str]]:
    """Split the column choices into those for `table`, and those for the sites and links.

    A choice written as `TABLE.FIELD` always goes to the table, and a site's field never does. A
    field that links have too goes to each of the files `path` and `links` that has the header.
    """
    own, rest = {}, {}
    for name, header in columns.items():
        field = name.removeprefix(f"{table}.")
        shared = name in LINK_FIELDS
        taken = (
            field in fields
            and name not in SITE_FIELDS
            and (not shared or _has_header(path, header))
        )
        if taken:
            own[field] = header
        if not taken or (shared and _has_header(links, header)):
            rest[name] = header
    return own, rest


def with_columns_in_specs(options: dict[str, Any]) -> dict[str, Any]:
    """Move choices into the specs of strategies that read a table, so that the plan keeps them."""
    options = dict(options)
    for kind in ("radio", "propagation"):
        if not options.get("columns") or not options.get(kind):
            continue
        spec = parse_spec(options[kind])
        target = load_registry(options.get("plugins") or ()).find(kind, spec.name).target
        own, options["columns"] = split_columns(
            options["columns"],
            spec.name,
            getattr(target, "table_fields", ()) if "file" in spec.settings else (),
            Path(str(spec.settings.get("file"))),
            options.get("links"),
        )
        if own:
            options[kind] += ",columns=" + ";".join(f"{f}={header}" for f, header in own.items())
    return options


def _has_header(path: object, header: str) -> bool:
    if not isinstance(path, str | Path):
        return False
    try:
        read_table(path, {"": [header]}, required=[""], notice=lambda _: None)
    except InputError:
        return False
    return True
