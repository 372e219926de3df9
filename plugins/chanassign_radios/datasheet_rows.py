"""Work out what each row of a datasheet describes: its standard, band, width, streams and MCS."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import product

import attrs

from chanassign import TableRow
from chanassign_radios.rates import mcs_of

_HEADERS = {
    "rate_mbps": "phy_rate_mbps rate data_rate phy_rate data_rate_mbps bit_rate",
    "threshold_dbm": (
        "min_sensitivity_dbm sensitivity_dbm sensitivity rx_sensitivity receive_sensitivity "
        "threshold receiver_sensitivity rx_sens rx_threshold"
    ),
    "capacity_mbps": "capacity throughput_mbps throughput goodput_mbps goodput",
    "required_sir_db": "required_sinr_db sinr_db snr_db sinr snr sir required_snr",
    "mcs": "mcs_index",
    "modulation": "modulation_and_coding",
    "coding_rate": "coding code_rate",
    "width_mhz": "width channel_width bandwidth channel_bandwidth channel_size",
    "standard": "mode protocol phy phy_mode operating_mode wifi_standard",
    "streams": "spatial_streams nss ss",
    "band": "frequency_band frequency operating_band",
}
FIELDS = tuple(_HEADERS)
UNITS = {
    "rate_mbps": "Mbps",
    "threshold_dbm": "dBm",
    "capacity_mbps": "Mbps",
    "required_sir_db": "dB",
}

_MCS = re.compile(r"mcs[ _-]?(\d{1,2})(?!\d)", re.I)
# An MCS index alone, including the forms `7.0` and `7e+00` that a spreadsheet may write.
_BARE_INDEX = re.compile(r"\d{1,2}([.,]0*)?|\d[.,]?\d*e\+?0?[01]", re.I)
# As in `-96 dBm Min.`, `≤ -96` and `-96 ± 2 dB`.
_QUALIFIED_LEVEL = re.compile(
    r"[<≤]?=? ?[-−–] ?(\d{2,3}(?:[.,]\d\d?)?) ?(?:dbm)? ?"
    r"(?:min\.?|typ\.?|(?:±|\+/-) ?[\d.]+ ?(?:db)?)?",
    re.I,
)
_MODULATION = re.compile(r"([bq]psk|(?:16|64|256|1024)[ -]?qam)\W*(\d)[/\u2044](\d)", re.I)
_WIDTH = re.compile(
    r"(?<![a-z])(?:v?ht|he|eht)[ _-]?(\d0|\d\d0)(?!\d)|(?<![\d./])(\d{1,3}) ?mhz", re.I
)
_STREAMS = re.compile(r"(?<![a-z])nss ?=? ?(\d)|(?<!\d)(\d) ?ss\b", re.I)
_DIGIT = re.compile(r"(\d)")
_BAND = re.compile(r"(?<![\d.,])([256])(?:[.,]\d+)? ?g(?:hz)?\b", re.I)
_LETTERS = re.compile(r"(?:^|11 ?|/)(a[cx]?|be?|g|n)(?![a-z])", re.I)
_OTHER_NAMES = {
    "802.11n": re.compile(r"(?<![a-z])ht(?![a-z])|wi-?fi ?4", re.I),
    "802.11ac": re.compile(r"(?<![a-z])vht|wi-?fi ?5", re.I),
    "802.11ax": re.compile(r"(?<![a-z])he(?![a-z])|wi-?fi ?6", re.I),
    "802.11be": re.compile(r"(?<![a-z])eht|wi-?fi ?7", re.I),
}
_NAMING = ("mcs", "rate_mbps", "modulation", "coding_rate")
_STREAM_INDEXES = 8  # In 802.11n, MCS 8 to 15 are 0 to 7 on two streams, and so on.
_LOWEST_MCS_8_DBM = -80.0  # No receiver decodes 256-QAM from less.


@attrs.frozen(kw_only=True)
class RateRow:
    """A table row and the radio that it describes. `None` or an empty set means unspecified."""

    row: TableRow
    mcs: int | None
    standards: frozenset[str]
    band_ghz: int | None
    width_mhz: float | None
    streams: int | None

    def figure(self, field: str) -> float | None:
        """Return a number, or `None` where the cell has a dash, or names the rate."""
        text = self.row.text(field) or ""
        names_it = field == "rate_mbps" and (_MCS.search(text) or _MODULATION.search(_plain(text)))
        if names_it or text.casefold() in ("-", "–", "—", "n/a", "na"):
            return None
        if field == "threshold_dbm" and (level := _QUALIFIED_LEVEL.fullmatch(text)):
            return -float(level[1].replace(",", "."))
        return self.row.number(field, UNITS[field])


def headers_for(width_mhz: int, band_ghz: int, streams: int) -> dict[str, list[str]]:
    """Return the headers that each field may have, including those for one width, band or MIMO."""
    widths = [f"{width_mhz} MHz", *(f"{kind}{width_mhz}" for kind in ("VHT", "HE", "HT"))]
    marks = [*widths, "2.4 GHz" if band_ghz == 2 else f"{band_ghz} GHz"]
    marks += [f"{streams}x{streams}", f"{streams}SS", f"NSS{streams}"]
    found = {field: headers.split() for field, headers in _HEADERS.items()}
    for field, unit in UNITS.items():
        marked = [
            header
            for name, mark in product(found[field], marks)
            for header in (f"{name} {mark}", f"{mark} {name}", f"{name} {unit} {mark}")
        ]
        marked += [f"{name} at {mark}" for name, mark in product(found[field], marks)]
        found[field] = marked + found[field] + (marks if field == "threshold_dbm" else [])
    return found


def rate_rows(rows: list[TableRow]) -> Iterator[RateRow]:
    """Yield each row with its context.

    A merged cell or a heading states a value once, so a value applies until a row states another.
    """
    standards, band_ghz, width_mhz, streams = frozenset[str](), None, None, None
    has_standards = any(_standards(row.text("standard") or "") for row in rows)
    for row in rows:
        name = _plain(" ".join(row.text(field) or "" for field in _NAMING))
        mode, *others = ((row.text(f) or "")[:200] for f in ("standard", "width_mhz", "band"))
        text = " ".join([name, mode, *others])
        is_unknown = has_standards and mode and not (_BAND.search(mode) or _WIDTH.search(mode))
        standards = _standards(mode) or (
            frozenset([mode]) if is_unknown else _standards(name) or standards
        )
        band_ghz = _number(_BAND, text) or _band_in(row.text("band")) or band_ghz
        width_mhz = _number(_WIDTH, text) or row.number("width_mhz", "MHz") or width_mhz
        streams = _number(_DIGIT, row.text("streams") or "") or _number(_STREAMS, text) or streams
        yield RateRow(
            row=row,
            mcs=_mcs(row, text),
            standards=standards,
            band_ghz=band_ghz,
            width_mhz=width_mhz,
            streams=streams,
        )


def counts_streams(rows: list[RateRow]) -> bool:
    """Return whether indexes run as in 802.11n, where MCS 8 needs less signal than MCS 7."""
    levels = [(row.mcs or 0, row.figure("threshold_dbm") or 0) for row in rows]
    needed = max((dbm for mcs, dbm in levels if mcs < _STREAM_INDEXES), default=_LOWEST_MCS_8_DBM)
    return any(mcs > 13 or (mcs >= _STREAM_INDEXES and dbm < needed - 2) for mcs, dbm in levels)


def by_stream(row: RateRow) -> RateRow:
    """Split an index of 802.11n into its streams, and the MCS of each."""
    if row.mcs is None:
        return row
    more, mcs = divmod(row.mcs, _STREAM_INDEXES)
    return attrs.evolve(row, mcs=mcs, streams=more + 1 if more else row.streams or 1)


def _mcs(row: TableRow, name: str) -> int | None:
    if _BARE_INDEX.fullmatch(cell := row.text("mcs") or ""):
        return round(float(cell.replace(",", ".")))
    if index := _MCS.search(name):
        return int(index[1])
    has_a_rate = re.fullmatch(r"[\d.,]+ ?(mb.*)?", row.text("rate_mbps") or "", re.I)
    if not has_a_rate and (found := _MODULATION.search(name)):
        return mcs_of(found[1], f"{found[2]}/{found[3]}")
    return None


def _standards(text: str) -> frozenset[str]:
    """Return the standards that a text names, as in `802.11n/ac`, `11ac` or `VHT20`."""
    text = re.sub(r"(?i)(?<![\w/])n/a\b", "", text)
    lettered = {f"802.11{letters.lower()}" for letters in _LETTERS.findall(text.strip())}
    return frozenset(lettered or (n for n, other in _OTHER_NAMES.items() if other.search(text)))


def _band_in(cell: str | None) -> int | None:
    """Return the band in a cell that holds a bare frequency, in GHz or MHz."""
    return _number(re.compile(r"^([256])(?:[.,]\d|\d{3}|$)"), cell or "")


def _number(pattern: re.Pattern[str], text: str) -> int | None:
    found = pattern.search(text)
    return int(next(filter(None, found.groups()))) if found else None


def _plain(text: str) -> str:
    """Spell a fraction such as ½ in digits."""
    return unicodedata.normalize("NFKC", text[:200])
