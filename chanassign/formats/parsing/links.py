"""Turn records of links into radio links between known sites, each once."""

import unicodedata
from functools import cached_property
from typing import TYPE_CHECKING

import attrs
import numpy as np

from chanassign.formats.parsing import values
from chanassign.formats.parsing.records import Listing, Record, items
from chanassign.formats.parsing.rows import Row
from chanassign.model.errors import InputError
from chanassign.model.geo import project
from chanassign.model.network import ExistingLink, Network

if TYPE_CHECKING:
    from scipy.spatial import KDTree

LINE_END_M = 10.0  # How near a site a drawn line must end.

_NOT_RADIO = {"cable", "copper", "dtd", "ethernet", "fiber", "fibre", "lan", "wire", "wired"}
_NOT_RADIO |= {"tun", "tunnel", "vpn", "wireguard"}


@attrs.frozen
class Directory:
    """Finds the site that a link's end means, by any of its names or by position."""

    network: Network
    rows: list[Row]

    @cached_property
    def _by_name(self) -> dict[str, str]:
        own = dict(self.network.own_id)
        meant: dict[str, set[str]] = {}
        for row in self.rows:
            for alias in (*row.record.aliases, *map(_loosely, row.record.aliases)):
                meant.setdefault(alias, set()).add(own[row.node.id])
        return {alias: min(sites) for alias, sites in meant.items() if len(sites) == 1} | own

    @cached_property
    def _tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self.network.positions_m)

    def named(self, name: str) -> str | None:
        """Return the id of the site with this name, or of the only one with nearly this name."""
        return self._by_name.get(name) or self._by_name.get(_loosely(name))

    def at(self, point: object) -> str | None:
        """Return the id of the site at a (longitude, latitude)."""
        try:
            lon, lat = (values.Notation().number(value) for value in items(point)[:2])
        except ValueError:
            return None
        if self.network.origin is None:
            return None
        position_m = project(np.array([lat]), np.array([lon]), self.network.origin)[0]
        if not np.isfinite(position_m).all():
            return None
        distance_m, nearest = self._tree.query(position_m)
        return self.network.ids[int(nearest)] if distance_m <= LINE_END_M else None


def radio_links(listing: Listing, sites: Directory) -> list[ExistingLink]:
    """Return a listing's radio links, and note the others as skipped."""
    links: dict[frozenset[str], ExistingLink] = {}
    for record in listing.links:
        names = [record.read(end, values.name) for end in ("source", "target")]
        ends = [sites.named(name) if name else None for name in names]
        if None in ends and len(record.line) == 2:
            ends = [sites.at(point) for point in record.line]
        source, target = ends
        item = "link " + " – ".join(
            name or end or "?" for name, end in zip(names, ends, strict=True)
        )
        if record.words & _NOT_RADIO:
            listing.skip(item, record.where, "not a radio link")
        elif len(record.line) > 2 and not any(names):
            listing.skip("line", record.where, "a drawing")
        elif source is None or target is None:
            pinned = "pinned, but " * ("channel" in record.cells)
            listing.skip(item, record.where, f"{pinned}an end at no known site")
        elif source == target:
            listing.skip(item, record.where, "both ends at one site")
        else:
            link, key = _link(record, source, target), frozenset((source, target))
            if key in links:
                listing.skip(item, record.where, "a repeat")
                link = _with_same_pin(links[key], link, record)
            links[key] = link
    return list(links.values())


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _link(record: Record, source: str, target: str) -> ExistingLink:
    def pinned(value: object) -> ExistingLink | None:
        if values.name(value).casefold() in ("auto", "any"):
            return None
        return ExistingLink(source=source, target=target, channel=values.Notation().whole(value))

    return record.read("channel", pinned) or ExistingLink(source=source, target=target)


def _with_same_pin(first: ExistingLink, again: ExistingLink, record: Record) -> ExistingLink:
    if first.channel and again.channel and first.channel != again.channel:
        raise InputError(
            f"{record.where}: the pins contradict each other: link {first.source} – {first.target} "
            f"is pinned to both {first.channel} and {again.channel}"
        )
    return attrs.evolve(first, channel=first.channel or again.channel)
