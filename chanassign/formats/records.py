"""What a reader returns: sites and links just as its file has them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import attrs

from chanassign.base.errors import InputError
from chanassign.model.network.network import MAX_SITES, Skipped

MOST_ROWS = 1_000_000

_MOST_SITE_ROWS = 5 * MAX_SITES  # Those with no position do not count as sites.
# The keys that may hold a position, and the order of an array there, where programs agree on one.
_NESTED = {
    "location": (),
    "position": (),
    "coordinates": ("lon", "lat"),
    "pos": ("x", "y"),
    "geo": ("lat", "lon"),
}


class Located(dict[Any, Any]):
    """A row with what its cells do not say. `shape` is a site's point, or a link's line."""

    def __init__(
        self,
        row: Mapping[Any, Any],
        where: str,
        shape: Sequence[Any] | None = None,
        aliases: Iterable[object] = (),
    ) -> None:
        super().__init__(row)
        self.where, self.shape, self.aliases = where, shape, tuple(aliases)


def _bounded(rows: Iterable[Mapping[Any, Any]]) -> list[Mapping[Any, Any]]:
    return list(islice(rows, MOST_ROWS + 1))


@attrs.define
class Records:
    """Rows of sites and of links, under the headers that a table of each could have.

    The core cleans them up as it does any table. Give plain mappings; or add each row with a
    method, so that messages name its place in the file.

    Attributes:
        exported: A program wrote the file, so a bad position is only a site to skip, a repeated id
            is numbered, and a link's `channel` pins nothing.
        tabular: Though exported, its columns are a person's, so the unused ones are listed.
        crs: The coordinate system that the file declares, such as `EPSG:25831`.
        decimal_mark: The one to assume where the numbers do not show it.
        units: By header, a unit that the file states elsewhere.
        notices: What the user should know.
    """

    sites: list[Mapping[Any, Any]] = attrs.field(default=(), converter=_bounded)
    links: list[Mapping[Any, Any]] = attrs.field(default=(), converter=_bounded)
    exported: bool = attrs.field(default=False, kw_only=True)
    tabular: bool = attrs.field(default=False, kw_only=True)
    crs: str | None = attrs.field(default=None, kw_only=True)
    decimal_mark: str = attrs.field(default=".", kw_only=True)
    units: dict[str, str] = attrs.field(factory=dict, kw_only=True)
    notices: list[str] = attrs.field(factory=list, kw_only=True)
    _skipped: list[Skipped] = attrs.field(factory=list, init=False)

    def add_site(
        self,
        where: str,
        row: Mapping[Any, Any],
        point: Sequence[Any] | None = None,
        aliases: Iterable[object] = (),
    ) -> None:
        """Add a site.

        Args:
            where: Its place in the file, such as `line 3`.
            row: Its values by header.
            point: Its geometry, longitude or x first. That outranks a position in the row.
            aliases: Other names by which links may refer to it.
        """
        self.sites.append(Located(row, where, point, aliases))
        check_size(self)

    def add_link(self, where: str, row: Mapping[Any, Any], line: Iterable[Any] = ()) -> None:
        """Add a link. If the row names no ends, it joins the sites along the points of `line`."""
        self.links.append(Located(row, where, tuple(line)))
        check_size(self)

    def skip(self, item: str, where: str, reason: str) -> None:
        """Note something that is left out. `reason` is counted, so it names no particular item."""
        self._skipped.append(Skipped(item=item, where=where, reason=reason))


def check_size(records: Records) -> None:
    """Refuse more rows than any network has."""
    if len(records.sites) > _MOST_SITE_ROWS:
        raise InputError(f"it lists more than the limit of {MAX_SITES:,} sites")
    if len(records.links) > MOST_ROWS:
        raise InputError(f"it lists more than the limit of {MOST_ROWS:,} links")


def skipped_in(records: Records) -> list[Skipped]:
    """Return what the reader left out."""
    return records._skipped


def mapping(value: object) -> dict[str, Any]:
    """Return a JSON object, or an empty one for anything else."""
    return value if isinstance(value, dict) else {}


def items(value: object) -> list[Any]:
    """Return a JSON array, or an empty one for anything else."""
    return list(value) if isinstance(value, list | tuple) else []


def flattened(site: object) -> dict[str, Any]:
    """Lift a JSON object's `properties` and its nested position up beside its own keys."""
    row = mapping(mapping(site).get("properties")) | mapping(site)
    for key, axes in _NESTED.items():
        if len(pair := items(row.get(key))) >= 2:
            row = dict(zip(axes, pair, strict=False)) | row
        row = mapping(row.get(key)) | row
    return row
