"""Read a table of sectors, and attach the sectors to their sites and links."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import attrs

from chanassign.base.errors import InputError, counted, listed
from chanassign.formats.cleanup.links import Directory
from chanassign.formats.cleanup.listing import Listing, Record
from chanassign.formats.cleanup.read_table import TableRow, read_table
from chanassign.formats.cleanup.sites import antenna_spec
from chanassign.formats.tables import values
from chanassign.formats.tables.fields import SITE_FIELDS, squeezed
from chanassign.formats.tables.meanings import is_in_service
from chanassign.formats.tables.pins import channel_pin
from chanassign.model.network.network import MAX_SITES, ExistingLink
from chanassign.model.network.sectors import NO_SECTOR, Sector


def _with_prefixes(headers: str, words: str) -> str:
    """Return the headers, alone and prefixed by each word, as in `antenna azimuth`."""
    return " ".join(word + header for word in ["", *words.split()] for header in headers.split())


SECTOR_FIELDS = {
    "site": "site siteid sitename node nodeid nodename mast tower mastid mastname towerid "
    "towername basestation location locationname parentsite",
    "bearing_deg": _with_prefixes(
        "bearingdeg bearing azimuthdeg azimuth heading direction azimuthtrue trueazimuth "
        "truebearing azimut az azi orientation",
        "antenna ant sector ap",
    ),
    "beamwidth_deg": _with_prefixes(
        "beamwidthdeg horizontalbeamwidth azimuthbeamwidth beamwidthh hbeamwidth beamwidth "
        "widthdeg width hpbw hbw beamwidthhorizontal horizbeamwidth azbeamwidth 3dbbeamwidth "
        "beamangle beamwidthaz beamwidthazimuth",
        "antenna ant sector ap",
    )
    + " antennaangle sectorangle",
    "id": "id sectorid sector sectorname name apname",
    "gain_dbi": "gaindbi gain antennagain antgain sectorgain",
    "antenna_spec": "antennaspec",
    "channel": "pinnedchannel channel fixedchannel pin chan",
    "airtime": "airtime",
    "status": "status state",
    "active": "active inservice enabled",
}

_UNITS = {"bearing_deg": "°", "beamwidth_deg": "°", "gain_dbi": "dBi", "airtime": ""}
_OMNI = ("omni", "omnidirectional", "nd", "nondirectional")
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS_DEG = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}


class Entry(NamedTuple):
    """One row of the table of sectors.

    Attributes:
        where: The row's location in the file.
        site: The site's name, as it is written.
        name: The sector's name.
        sector: The sector, or `None` if it is not in service.
    """

    where: str
    site: str
    name: str
    sector: Sector | None


def read_sectors(
    path: Path,
    columns: Mapping[str, str],
    encoding: str | None,
    notice: Callable[[str], object],
    *,
    has_the_sites: bool,
) -> list[Entry]:
    """Read a table of sectors. Set `has_the_sites` if the same file also lists the sites."""
    fields = {field: headers.split() for field, headers in SECTOR_FIELDS.items()}
    if has_the_sites:
        fields["site"] += SITE_FIELDS["id"].split()
        fields |= {f"site's {field}": headers.split() for field, headers in SITE_FIELDS.items()}
    rows = read_table(
        path,
        fields,
        required=("site", "bearing_deg", "beamwidth_deg"),
        numbers=_UNITS,
        columns=columns,
        encoding=encoding,
        notice=notice,
        most_rows=MAX_SITES,
    )
    statuses = {text: is_in_service(text) for row in rows if (text := row.text("status"))}
    if unclear := [repr(text[:40]) for text, meant in statuses.items() if meant is None]:
        notice(
            "These statuses were not understood, so their sectors are assumed to be in service: "
            f"{listed(unclear)}."
        )
    marks_the_active = any(row.text("active") for row in rows)
    entries, empty, continued, site = [], [], [], None
    for row in rows:
        if (site := row.text("site") or site) is None:
            raise row.error("site", "the sector has no site")
        name = None if has_the_sites and row.text("id") == site else row.text("id")
        if statuses.get(row.text("status") or "") is False or (
            marks_the_active and not _parsed(row, "active", values.truth)
        ):
            entries.append(Entry(row.where, site, name or f"at {site}", None))
        elif beam := _beam(row):
            sector = _sector(row, site, beam | {"id": name}, path.parent)
            entries.append(Entry(row.where, site, sector.id, sector))
            if row.text("site") is None:
                continued.append(row.where)
        else:
            empty.append(row.where)
    for places, what in (
        (empty, "Skipped {} with no bearing and no beamwidth"),
        (continued, "Took the site from the row above for {} without a site"),
    ):
        if places:
            notice(f"{path.name}: {what.format(counted(len(places), 'row'))}: {listed(places, 4)}.")
    return entries


def _beam(row: TableRow) -> dict[str, Any]:
    """Return the bearing and the beamwidth, or nothing if the row has neither."""
    beam: dict[str, Any] = {}
    for field in ("bearing_deg", "beamwidth_deg"):
        word = squeezed(text := row.text(field) or "-")
        if word in _OMNI:
            beam.setdefault("beamwidth_deg", 360.0)
        elif field == "bearing_deg" and (point := _compass_point(word)) in _COMPASS_DEG:
            beam[field] = _COMPASS_DEG[point]
        elif not values.is_placeholder(text):
            beam[field] = row.number(field, "°")
    if beam.get("beamwidth_deg") == 360:
        beam.setdefault("bearing_deg", 0.0)
    if squeezed(row.text("bearing_deg") or "") in _OMNI and "bearing_deg" not in beam:
        raise row.error("beamwidth_deg", "an omnidirectional antenna must be 360 degrees wide")
    if len(beam) == 1:
        missing = "beamwidth_deg" if "bearing_deg" in beam else "bearing_deg"
        raise row.error(missing, "the cell is empty, but a sector needs a bearing and a beamwidth")
    return beam


def _compass_point(word: str) -> str:
    for side in ("north", "east", "south", "west"):
        word = word.replace(side, side[0])
    return word


def _sector(row: TableRow, site: str, fields: dict[str, Any], folder: Path) -> Sector:
    fields |= {field: row.number(field, _UNITS[field]) for field in ("gain_dbi", "airtime")}
    fields["channel"] = _parsed(row, "channel", channel_pin)
    fields["antenna"] = _parsed(row, "antenna_spec", partial(antenna_spec, folder=folder))
    given = {field: value for field, value in fields.items() if value is not None}
    for field, value in given.items():
        if (attribute := getattr(attrs.fields(Sector), field)).validator:
            try:
                attribute.validator(None, attribute, value)
            except InputError as error:
                raise row.error(field, str(error)) from None
    return Sector(site=site, **given)


def _parsed(row: TableRow, field: str, parse: Callable[[str], object]) -> object:
    try:
        return None if (text := row.text(field)) is None else parse(text)
    except InputError as error:
        raise row.error(field, str(error)) from None


@attrs.frozen
class SectorLookup:
    """The sectors that were read, with an index by which links can refer to them.

    Attributes:
        found: The sectors that are in service at known sites.
        by_name: Each sector's id, by its site and its case-folded name. It is `None` for a sector
            that was skipped.
    """

    found: list[Sector] = attrs.Factory(list)
    by_name: dict[tuple[str, str], str | None] = attrs.Factory(dict)

    @classmethod
    def of(cls, entries: Sequence[Entry], sites: Directory, listing: Listing) -> Self:
        """Attach sectors to their sites, with unique ids. Skipped sectors go into `listing`."""
        if len(entries) > MAX_SITES:
            raise InputError(f"{len(entries):,} sectors are more than the limit of {MAX_SITES:,}")
        read, times = cls(), Counter(each.name for each in entries if each.sector)
        taken: Counter[str] = Counter()
        for where, written, name, sector in entries:
            site = sites.named(written)
            if sector is None or site is None:
                reason = "not in service" if sector is None else "at no known site"
                listing.skip(f"sector {name} ({where})", where, reason)
                read.by_name.setdefault((site or written, name.casefold()), None)
                continue
            sector_id = (
                f"{site}/{name}" if times[name] > 1 and not name.startswith(f"{written}@") else name
            )
            taken[sector_id] += 1
            if taken[sector_id] > 1 and not name.startswith(f"{written}@"):
                raise InputError(f"{where}: {site} has two sectors called {name!r}")
            if taken[sector_id] > 1:
                sector_id += f" ({taken[sector_id]})"
            read.found.append(attrs.evolve(sector, site=site, id=sector_id))
            for alias in (sector_id.casefold(), name.casefold()):
                read.by_name[site, alias] = read.by_name.get((site, alias)) or sector_id
        return read

    def complete(
        self, listing: Listing, link: ExistingLink, record: Record, first: ExistingLink | None
    ) -> ExistingLink:
        """Put a link on the sector that its row names, or else on that of its earlier row."""
        named = self._named_by(listing, record, (link.source, link.target))
        if first and first.sector and named and first.sector != named:
            name = f"link {first.source} – {first.target}"
            raise InputError(f"{record.where}: {name} is on both {first.sector} and {named}")
        return attrs.evolve(link, sector=named or (first.sector if first else None))

    def _named_by(self, listing: Listing, record: Record, ends: tuple[str, str]) -> str | None:
        """Return the sector that a link's row names. Without any sectors, there is none."""
        if (name := record.read("sector", values.cell_text)) is None:
            return None
        if not self.by_name:
            if name.casefold() != NO_SECTOR:
                listing.notices.append(
                    "Some links name a sector, which is ignored because there is no table of "
                    "--sectors."
                )
            return None
        if name.casefold() == NO_SECTOR:
            return NO_SECTOR
        here = [
            self.by_name[key] for end in ends if (key := (end, name.casefold())) in self.by_name
        ]
        if len(meant := [each for each in here if each]) > 1:
            raise record.error(
                "sector", f"both ends have a sector {name!r}: write {' or '.join(meant)}"
            )
        if not here:
            elsewhere = [site for site, each in self.by_name if each == name.casefold()]
            problem = f"the sector {name!r} is at {listed(elsewhere)}, and so at neither end"
            raise record.error("sector", problem if elsewhere else f"there is no sector {name!r}")
        if not meant:
            listing.notices.append(
                f"{record.where}: the sector {name} was skipped, so it is not used."
            )
        return next(iter(meant), None)
