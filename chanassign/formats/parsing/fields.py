"""The fields of a site and of a link, and the headers under which people write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

import attrs

from chanassign.model.errors import InputError, unknown

# Headers as `squeezed` leaves them. Where a file has several for one field, the earliest wins.
SITE_FIELDS = {
    "id": "id siteid nodeid name sitename nodename site node hostname label station title",
    "x_m": "xm x easting east xcoord xcoordinate xpos posx",
    "y_m": "ym y northing north ycoord ycoordinate ypos posy",
    "lat": "lat latitude latdeg latdd latitudedeg gpslat sitelat baselat latitud breitengrad",
    "lon": "lon longitude lng long londeg londd longitudedeg gpslon sitelon baselon longitud "
    "langengrad",
    "radios": "radios radio radiocount numradios nradios numberofradios interfaces degree",
    "elements": "elements antennaelements arrayelements numelements numberofelements antennas",
    "gateway": "gateway isgateway gw isgw uplink",
    "height_m": "heightm height antennaheight antennaheightm mastheight agl",
    "axis_bearing_deg": "axisbearingdeg axisbearing bearingdeg bearing axis",
    "excluded_channels": "excludedchannels excludechannels exclude excluded blockedchannels",
    # Only these headers: what people call `antenna`, `demand` or `altitude` may mean anything.
    "antenna_spec": "antennaspec",
    "demand_weight": "demandweight",
    "ground_m": "groundm",
    "role": "role sitetype nodetype type kind",
}
LINK_FIELDS = {
    "source": "source from src sourceid fromid fromsite fromnode txsite txsitename tx sitea nodea "
    "site1 node1 start",
    "target": "target to dst dest destination targetid toid tosite tonode rxsite rxsitename rx "
    "siteb nodeb site2 node2 end",
    "channel": "pinnedchannel channel fixedchannel pin chan",
    "medium": "medium linktype type kind technology status label",
}
# Any number of columns may say what a thing is, so these fields take them all.
DESCRIBING = ("role", "medium")

_HARMLESS_UNIT = re.compile(
    r"[(\[]\s*(m|met(er|re)s|°|deg(rees)?|dd|dms|decimal( degrees)?|wgs ?84|y(es)?/no?)\s*[)\]]"
)


def squeezed(header: str) -> str:
    """Reduce a header to its letters and digits, without case, accents or the usual units."""
    plain = _HARMLESS_UNIT.sub("", unicodedata.normalize("NFKD", header).casefold())
    return "".join(filter(str.isalnum, plain))


@attrs.frozen
class Columns:
    """Finds the header of each field.

    Attributes:
        chosen: The headers that the user named.
        kept: Headers whose text each site keeps.
        kept_if_there: Likewise, but a file need not have them.
    """

    chosen: Mapping[str, str] = attrs.field(factory=dict)
    kept: Collection[str] = ()
    kept_if_there: Collection[str] = ()

    @chosen.validator
    def _check(self, _: object, chosen: Mapping[str, str]) -> None:
        for field in chosen.keys() - SITE_FIELDS.keys() - LINK_FIELDS.keys():
            raise unknown("field", field, SITE_FIELDS | LINK_FIELDS)

    def match(self, fields: Mapping[str, str], headers: Iterable[str]) -> dict[str, list[str]]:
        """Return, for each field that is present, its headers from the best to the worst."""
        present = {squeezed(header): header for header in reversed(list(headers))}
        present.pop("", None)
        taken = {squeezed(self.chosen[field]) for field in fields if field in self.chosen}
        found = {}
        for field, usual in fields.items():
            if field in self.chosen:
                names = [squeezed(self.chosen[field])]
            else:
                names = [name for name in usual.split() if name not in taken]
            if matching := [present[name] for name in names if name in present]:
                found[field] = matching
        return found

    def match_kept(self, headers: Collection[str]) -> dict[str, str]:
        """Return the header of each kept column that is present, by the name that the user gave."""
        loosely = {
            squeezed(header): header for header in reversed(list(headers)) if squeezed(header)
        }
        return {
            name: name if name in headers else loosely[squeezed(name)]
            for name in (*sorted(self.kept_if_there), *self.kept)
            if name in headers or squeezed(name) in loosely
        }

    def check_found(self, headers: Iterable[str]) -> None:
        """Refuse a header that the user named and that no input has."""
        headers = set(headers)
        present = {"", *map(squeezed, headers)}
        for field, header in self.chosen.items():
            if squeezed(header) not in present:
                raise InputError(f"for {field}: {unknown('column', header, headers)}")
        for name in set(self.kept) - self.match_kept(headers).keys():
            raise InputError(f"to keep: {unknown('column', name, headers)}")
