"""Real channels, chosen by a country's band or by a list of numbers."""

import re

import attrs

from chanassign import Channel, InputError, Radio, parameter
from chanassign.toolkit import channel_width_mhz, counted, listed, notify, parse_channels, unknown
from chanassign_radios.bands import regdb
from chanassign_radios.bands.bonding import bonded
from chanassign_radios.bands.law import NUMBERS, Part, parts_of, unnamed_parts
from chanassign_radios.standards import check_standard

NAME_FORM = "COUNTRY-BAND[-outdoor][-no-dfs], as in es-5ghz-outdoor"

_WIDTHS_MHZ = (20, 40, 80, 160, 320)
_NAME = re.compile(r"(\w+)-(2|2[._]?4|5|6)-?ghz((?:-outdoor|-no-dfs)*)")
_WITHOUT = {"-outdoor": ("indoor", "for indoor use only"), "-no-dfs": ("dfs", "subject to DFS")}


@attrs.frozen(kw_only=True)
class Wifi:
    """The 802.11 channels that a country allows in one band, with their power limits.

    The band's name is enough to select it, as in `--channels es-5ghz`. A list of channel numbers
    after a colon selects a part of the band, as in `es-5ghz:100-140`.
    """

    name: str = parameter(
        "us-5ghz",
        help=f"The band's name, of the form {NAME_FORM}. A list of 5 GHz channel numbers selects "
        "those channels with no regulatory limits.",
    )
    regdb_file: str | None = parameter(
        None, help="The path of a wireless-regdb db.txt to use instead of the built-in rules."
    )

    def channels(self, radio: Radio) -> list[Channel]:
        parts = _parts(self.name, self.regdb_file, radio)
        check_standard(radio, parts[0].channel.frequency_mhz, strict=True)
        if radio.openwrt:
            parts = _known_to_openwrt(parts, self.name)
        named = _NAME.match(self.name.strip().lower())
        country = named[1].upper() if named else None
        band = _at_width(parts, radio.width_mhz, self.name)
        return [attrs.evolve(channel, country=country) for channel in band]

    def about(self) -> dict[str, object]:
        """Return where the limits are from, and the parts of a name."""
        rules, source = _countries(self.regdb_file)
        return {"source": source, "bands": [*NUMBERS], "countries": sorted(rules)}


def _countries(regdb_file: str | None) -> tuple[regdb.Countries, str]:
    """Return the rules by country, and where they are from."""
    if regdb_file is not None:
        return regdb.read(regdb_file), regdb_file
    rules, date = regdb.shipped()
    return rules, f"wireless-regdb of {date}"


def _known_to_openwrt(parts: list[Part], name: str) -> list[Part]:
    """Leave out the channels that a router could not be set to, although they are legal."""
    known = [part for part in parts if not part.channel.missing_in_openwrt]
    if missing := [part.channel.number for part in parts if part.channel.missing_in_openwrt]:
        cause = (
            f"OpenWrt's regulatory database lacks {listed(missing, 13)}. If your radios run "
            "other firmware, add openwrt=false to the radio's parameters."
        )
        if not known:
            raise InputError(f"{name} has no channel that a router can use: {cause}")
        notify(f"Left out {counted(len(missing), 'channel')} of {name}: {cause}")
    return known


def _at_width(parts: list[Part], width_mhz: float, name: str) -> list[Channel]:
    """Bond the parts into channels of this width, or raise `InputError` if none results."""
    if width_mhz not in _WIDTHS_MHZ:
        raise InputError(f"bands have channels of {listed(_WIDTHS_MHZ)} MHz, not {width_mhz:g}")
    if not (band := bonded(parts, int(width_mhz))):
        numbers, widest_mhz = [p.channel.number for p in parts], max(p.widest_mhz for p in parts)
        cause = f"its rules allow at most {widest_mhz:g} MHz"
        if widest_mhz >= width_mhz:
            cause = f"none has all its parts among {listed(numbers, 30)}"
        raise InputError(f"{name} has no channel of {width_mhz:g} MHz: {cause}")
    left_out = {part.channel.number for part in parts} - {channel.number for channel in band}
    if left_out and width_mhz == 20 and ":" in name:
        notify(f"Left out channels that overlap others: {listed(sorted(left_out), 13)}.")
    return band


def _parts(text: str, regdb_file: str | None, radio: Radio) -> list[Part]:
    """Read `NAME`, `LIST`, or `NAME:LIST` for a part of a named band."""
    if not re.search("[A-Za-z]", text):
        if regdb_file is not None:
            raise InputError(f"a file of rules needs a country: give channels as {NAME_FORM}")
        return _select(unnamed_parts(), text, "the 5 GHz band")
    name, _, numbers = text.strip().lower().partition(":")
    parts = _named(name, *_countries(regdb_file), radio)
    return _select(parts, numbers, name) if numbers else parts


def _named(name: str, rules: regdb.Countries, source: str, radio: Radio) -> list[Part]:
    """Return the 20 MHz channels of a band name such as `es-5ghz-outdoor`."""
    if not (found := _NAME.fullmatch(name)):
        country = name[:2] if name[:2] in rules else "us"
        names = [f"{country}-{band}{end}" for band in NUMBERS for end in ("", *_WITHOUT)]
        raise InputError(f"{unknown('band', name, names)} A name is {NAME_FORM}.")
    country, band = found[1], ("2.4" if found[2][0] == "2" else found[2]) + "ghz"
    if country not in rules:
        hint = " The United Kingdom is gb." if country == "uk" else ""
        raise InputError(
            f"unknown country {country!r}: {source} has no rules for it. Use its two-letter ISO "
            f"code; `chanassign list band` shows them.{hint}"
        )
    if not (parts := parts_of(country, band, rules[country], radio)):
        raise InputError(f"{name} has no channels: {source} allows none in that band there")
    if not (allowed := [part for part in parts if not part.ruled_out_by]):
        flags = listed(sorted({flag for part in parts for flag in part.ruled_out_by}))
        meaning = ", so a radio may not transmit first" if "NO-IR" in flags else ""
        raise InputError(f"{name} has no channels: all are marked {flags}{meaning}")
    for ending, (rule, meaning) in _WITHOUT.items():
        if ending in found[3]:
            allowed = [part for part in allowed if not getattr(part.channel, rule)]
            if not allowed:
                raise InputError(f"{name} has no channels: all that are left are {meaning}")
    return allowed


def _select(parts: list[Part], text: str, name: str) -> list[Part]:
    """Return the parts that a list of numbers selects. A wide channel selects all its parts."""
    base_mhz = parts[0].channel.frequency_mhz - 5 * parts[0].channel.number
    numbers = [part.channel.number for part in parts]
    chosen: set[int] = set()
    for each in parse_channels(text):
        for end in (each[0], each[-1]):
            reach = ((channel_width_mhz(end, base_mhz) or 20) - 20) // 10
            if not {*(own := range(end - reach, end + reach + 1, 4))} <= {*numbers}:
                missing = f"{20 + 10 * reach} MHz channel {end}"
                raise InputError(f"{name} has no {missing}. It has {listed(numbers, 30)}.")
            chosen.update(own, each)
    return [part for part in parts if part.channel.number in chosen]
