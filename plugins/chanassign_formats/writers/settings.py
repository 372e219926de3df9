"""What a router is told about one of its radios, in the terms of OpenWrt."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chanassign import Channel, InputError, Interface, Radio, WriteProblem, interfaces
from chanassign.toolkit import BAND_BASE_MHZ, to_db

LEGACY_MODE = "NOHT"  # The htmode of 802.11a and g.

_BANDS = {"2.4ghz": "2g", "5ghz": "5g", "6ghz": "6g"}
_MODES = {"802.11n": "HT", "802.11ac": "VHT", "802.11ax": "HE"}
_LEGACY_MBPS = 54
_ROUNDING_DB = 1e-6
_LEAST_DBM = 1  # OpenWrt 25.12 takes a txpower of 0 for full power.
_MOST_DISTANCE_M = 114_750  # The highest coverage class, 255, at 450 m each.


class Setting(NamedTuple):
    """The settings of one radio.

    Attributes:
        radio: The plan's radio that they are for.
        planned_channel: Its channel at the full width. `channel` is the primary 20 MHz part.
        power_dbm: The power into the antenna, summed over the streams.
        distance_m: The length of its longest link, from which a router sets its timeouts.
        warnings: Each way in which the router will not do what the plan needs.
    """

    radio: Interface
    planned_channel: Channel
    band: str
    channel: int
    width_mhz: int
    protocol: str
    power_dbm: int
    distance_m: int
    country: str | None
    warnings: tuple[str, ...]

    @property
    def htmode(self) -> str:
        """The protocol and the width, as one of OpenWrt's modes."""
        mode = _MODES.get(self.protocol)
        return f"{mode}{self.width_mhz}" if mode else LEGACY_MODE


class _Power(NamedTuple):
    """A radio's powers in dBm, over all streams: as planned, the least needed, the most allowed."""

    planned_dbm: float
    needed_dbm: float
    most_dbm: float

    @property
    def set_dbm(self) -> int:
        """The nearest whole power that closes the link, within the limits and a router's range."""
        power_dbm = max(round(self.planned_dbm), math.ceil(self.needed_dbm - _ROUNDING_DB))
        if power_dbm > self.most_dbm + _ROUNDING_DB:
            power_dbm = math.floor(self.most_dbm + _ROUNDING_DB)
        return max(power_dbm, _LEAST_DBM)


def check_band(radio: Radio) -> None:
    """Raise `InputError` unless the radio has a band whose channels a router can be set to."""
    if not radio.band:
        raise InputError("routers need real channels: use --channels to choose a band")
    for channel in radio.band:
        if not _band(channel) or channel.width_mhz not in (20, 40, 80, 160):
            raise InputError(
                f"channel {channel.number} is not an 802.11 channel of 20 to 160 MHz, so NetJSON "
                "cannot describe it. Write radios.csv instead"
            )


def primary_channel(channel: Channel) -> int:
    """Return the 20 MHz part by which routers are given a wide channel.

    At 2.4 GHz it is the one from which OpenWrt widens in the right direction. At 6 GHz it is one
    that stations scan first, if there is one. Otherwise it is the lowest.
    """
    reach = round(channel.width_mhz - 20) // 10
    parts = range(channel.number - reach, channel.number + reach + 1, 4)
    if _band(channel) == "2g":
        return parts[0] if parts[0] < 7 else parts[-1]
    return next((each for each in parts if _band(channel) == "6g" and each % 16 == 5), parts[0])


def settings_of(problem: WriteProblem) -> list[Setting]:
    """Return the settings of every radio that is in use, in the order of `interfaces`."""
    plan, budget = problem.plan, problem.physics.link_budget(problem.links)
    row = {link.name: index for index, link in enumerate(plan.links)}
    planned_dbm, needed_dbm = to_db([budget.tx_power_mw, budget.needed_mw]) + plan.radio.streams_db
    band = {each.number: each for each in plan.radio.band}
    most_dbm = {number: planned_dbm - budget.excess_db(each) for number, each in band.items()}
    lengths_m = plan.network.lengths_m(plan.network.pairs(plan.links))
    settings = []
    for radio in (each for each in interfaces(plan) if each.links):
        rows, channel = [row[link.name] for link in radio.links], band[radio.links[0].channel]
        strongest = rows[int(np.argmax(planned_dbm[rows]))]
        power = _Power(
            planned_dbm[strongest], needed_dbm[rows].max(), most_dbm[channel.number][strongest]
        )
        distance_m = math.ceil(round(lengths_m[rows].max(), 3))
        settings.append(
            Setting(
                radio=radio,
                planned_channel=channel,
                band=_band(channel),
                channel=primary_channel(channel),
                width_mhz=round(channel.width_mhz),
                protocol=_protocol(plan.radio, channel),
                power_dbm=power.set_dbm,
                distance_m=min(distance_m, _MOST_DISTANCE_M),
                country=channel.country,
                warnings=tuple(_warnings(power, channel, distance_m)),
            )
        )
    return settings


def _warnings(power: _Power, channel: Channel, distance_m: int) -> Iterator[str]:
    """Yield each way in which a router, set as well as it can be, departs from the plan."""
    if channel.missing_in_openwrt:
        yield "OpenWrt's regulatory database lacks this channel, so the radio will not start."
    if (over_db := power.set_dbm - power.most_dbm) > _ROUNDING_DB:
        yield (
            f"Even a router's lowest power is {_shown(over_db)} dB over the limit with this "
            "antenna. Do not use it without that much attenuation, which also weakens reception."
        )
    elif (above_db := power.set_dbm - power.planned_dbm) >= 1 - _ROUNDING_DB:
        yield f"A router's lowest power is {_shown(above_db)} dB more than was planned."
    if (short_db := power.needed_dbm - power.set_dbm) > _ROUNDING_DB:
        yield f"This is {_shown(short_db)} dB short for its rate: the next step is over the limit."
    cut_dbm = channel.max_openwrt_power_dbm
    if cut_dbm is not None and power.set_dbm > cut_dbm:
        yield f"OpenWrt sends at most {cut_dbm:g} dBm on this channel, so the link may be slower."
    if distance_m > _MOST_DISTANCE_M:
        yield f"The link is {distance_m:,} m long, and a router cannot wait that long for a reply."


def _shown(difference_db: float) -> str:
    """Round a difference up to a tenth of a dB, so that a small one does not read as zero."""
    return f"{math.ceil(difference_db * 10 - _ROUNDING_DB) / 10:.1f}"


def _band(channel: Channel) -> str:
    base_mhz = channel.frequency_mhz - 5 * channel.number
    return next((_BANDS[name] for name, mhz in BAND_BASE_MHZ.items() if mhz == base_mhz), "")


def _protocol(radio: Radio, channel: Channel) -> str:
    """Return the radio's own, or else the oldest that has its band, its width and its rates."""
    band = _band(channel)
    if band == "6g" or radio.standard == "802.11ax":
        return "802.11ax"
    if radio.standard not in _MODES and channel.width_mhz == 20 and radio.rate_mbps <= _LEGACY_MBPS:
        return "802.11g" if band == "2g" else "802.11a"
    return "802.11n" if band == "2g" or radio.standard == "802.11n" else "802.11ac"
