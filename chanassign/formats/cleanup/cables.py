"""Cables, tunnels and links on other bands, which carry traffic without using a channel."""

import re
from collections.abc import Iterator

import attrs

from chanassign.base.errors import InputError, counted, listed
from chanassign.formats.cleanup.listing import Listing, Record
from chanassign.formats.tables import values
from chanassign.formats.tables.meanings import bands_mhz, is_a_tunnel, is_unbuilt
from chanassign.formats.tables.units import are_alike, converted, split_unit
from chanassign.model.network.cables import USUAL_CABLE_MBPS, Cable
from chanassign.model.network.network import ExistingLink

NO_RADIO_LINK = "not a radio link"


@attrs.define
class Carriers:
    """A collector of the wired links that may carry traffic.

    Attributes:
        cables: Whether the user wants cables to carry traffic.
        tunnels: Whether the user wants tunnels to carry traffic.
        found: The accepted cables and tunnels, by their pair of site ids.
    """

    cables: bool
    tunnels: bool
    found: dict[frozenset[str], Cable] = attrs.Factory(dict)
    _skipped: list[bool] = attrs.Factory(list)  # For each, whether it is a tunnel.
    _without_capacity: int = 0
    _unclear_bands: dict[str, None] = attrs.Factory(dict)

    def take(self, ends: tuple[str, str], record: Record, listing: Listing) -> str | None:
        """Add a wired link between two sites. Return the reason if it is skipped instead."""
        tunnel = any(map(is_a_tunnel, record.said.values()))
        if any(map(is_unbuilt, record.said.values())):
            return "not built" if self.cables else NO_RADIO_LINK
        if not (self.tunnels if tunnel else self.cables):
            self._skipped.append(tunnel)
            return NO_RADIO_LINK
        if (key := frozenset(ends)) in self.found:
            return "a repeat"
        capacity_mbps = _capacity_mbps(record, listing)
        self._without_capacity += capacity_mbps is None
        self.found[key] = Cable(
            source=ends[0],
            target=ends[1],
            capacity_mbps=capacity_mbps or USUAL_CABLE_MBPS,
            medium="tunnel" if tunnel else "cable",
        )
        return None

    def marked(self, link: ExistingLink, record: Record, listing: Listing) -> ExistingLink:
        """Return a radio link with its band and capacity, if its row names exactly one band."""
        band = record.read("band", values.cell_text) or ""
        if re.fullmatch(r"\d{1,5}([.,]\d+)? ?G?", band, re.I):
            band = band.rstrip(" gG") + (" MHz" if band[:3].isdigit() and band[2:] else " GHz")
        marks = bands_mhz(band) or set().union(*map(bands_mhz, record.said.values()))
        if band and not marks and not values.is_placeholder(band):
            self._unclear_bands[repr(band[:40])] = None
        if len(marks) != 1:
            return link
        counts = self.cables and not any(map(is_unbuilt, record.said.values()))
        capacity_mbps = (_capacity_mbps(record, listing) or USUAL_CABLE_MBPS) if counts else None
        return attrs.evolve(link, band_mhz=min(marks), capacity_mbps=capacity_mbps)

    def notices(self) -> Iterator[str]:
        """Yield notices about skipped wired links, unknown bands and assumed capacities."""
        if cables := self._skipped.count(False):
            yield f"To let {counted(cables, 'cable')} carry traffic, use --cables."
        if self.cables and (tunnels := self._skipped.count(True)):
            yield f"To let {counted(tunnels, 'tunnel')} carry traffic, use --tunnels."
        if self._unclear_bands:
            bands = listed(self._unclear_bands)
            yield (
                "These bands were not understood, so their links are assumed to be in the plan's "
                f"band: {bands}."
            )
        if self._without_capacity:
            unrated = counted(self._without_capacity, "cable")
            yield (
                f"Assumed a capacity of {USUAL_CABLE_MBPS:,g} Mbit/s for {unrated} with no "
                "capacity_mbps."
            )


def _capacity_mbps(record: Record, listing: Listing) -> float | None:
    def parse(cell: object) -> float | None:
        if values.is_placeholder(cell):
            return None
        text = re.sub(r"(?i)(?<=[\d ])([GM])(bit|b|bE)?$", r"\1bit/s", values.cell_text(cell))
        number, unit = split_unit(text if isinstance(cell, str) else cell)
        if not are_alike(unit := unit or listing.unit(record, "capacity_mbps"), "Mbit/s"):
            raise InputError(f"expected a number in Mbit/s, not in {unit}")
        notation = listing.capacity_notation
        if not (mbps := converted(notation.number(number, "Mbit/s"), unit, "Mbit/s")) > 0:
            raise InputError(f"a capacity must be above 0, not {mbps:g}")
        return mbps

    return record.read("capacity_mbps", parse)
