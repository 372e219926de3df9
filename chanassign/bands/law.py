"""From a country's rules to its 20 MHz channels, each with its limits."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from chanassign.bands.regdb import Rule
from chanassign.model.channel_numbers import BASE_MHZ
from chanassign.model.radio import Channel

NUMBERS = {
    "2.4ghz": [*range(1, 14)],
    "5ghz": [*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)],
    "6ghz": [*range(1, 234, 4)],
}

_RULED_OUT = {"NO-IR", "NO-OFDM", "PTMP-ONLY"}
_WEATHER_RADAR_MHZ = (5600, 5650)  # Under Europe's rules.
_US_SHARED_GAIN_DBI = 6.0


class Part(NamedTuple):
    """A 20 MHz channel, the widest one that it may be a part of, and any flags that rule it out."""

    channel: Channel
    widest_mhz: float = math.inf
    ruled_out_by: frozenset[str] = frozenset()


def unnamed_parts() -> list[Part]:
    """Return what a bare list of numbers chooses from. It names no country, so has no limits."""
    return [
        Part(Channel(number=n, frequency_mhz=BASE_MHZ["5ghz"] + 5 * n, dfs=52 <= n <= 144))
        for n in NUMBERS["5ghz"]
    ]


def parts_of(country: str, band: str, rules: Sequence[Rule]) -> list[Part]:
    """Return the channels that lie wholly within a rule. Of several, the strictest holds."""
    parts = []
    for number in NUMBERS[band]:
        center_mhz = BASE_MHZ[band] + 5 * number
        own = [rule for rule in rules if rule.low_mhz + 10 <= center_mhz <= rule.high_mhz - 10]
        if not own:
            continue
        flags = frozenset[str]().union(*(rule.flags for rule in own))
        low_mhz, high_mhz = _WEATHER_RADAR_MHZ
        channel = Channel(
            number=number,
            frequency_mhz=center_mhz,
            max_eirp_dbm=min((r.power_dbm for r in own if r.power_dbm is not None), default=None),
            dfs="DFS" in flags,
            indoor="NO-OUTDOOR" in flags,
            weather_radar=own[0].dfs_region == "ETSI" and low_mhz - 10 < center_mhz < high_mhz + 10,
        )
        part = Part(channel, min(_widest_mhz(rule, rules) for rule in own), flags & _RULED_OUT)
        parts.append(_in_the_us(part, band) if country == "us" else part)
    return parts


def _widest_mhz(rule: Rule, rules: Sequence[Rule]) -> float:
    """Under AUTO-BW, a channel may be as wide as the rules that touch this one are together."""
    if "AUTO-BW" not in rule.flags:
        return rule.widest_mhz
    low_mhz, high_mhz = rule.low_mhz, rule.high_mhz
    for other in (
        *sorted(rules, key=lambda r: r.low_mhz),
        *sorted(rules, key=lambda r: -r.high_mhz),
    ):
        if other.low_mhz <= high_mhz and other.high_mhz >= low_mhz:
            low_mhz, high_mhz = min(low_mhz, other.low_mhz), max(high_mhz, other.high_mhz)
    return high_mhz - low_mhz


def _in_the_us(part: Part, band: str) -> Part:
    """Correct the database, whose US entries are for client devices.

    From 5150 to 5850 MHz its power is the limit into the antenna (47 CFR 15.407). That falls dB
    for dB above some gain, which is the same as a second limit, on what is radiated. At 6 GHz it
    marks every channel NO-IR. Those stay, and a plan that uses them says so.
    """
    channel, limit_dbm = part.channel, part.channel.max_eirp_dbm
    if band == "6ghz" and "NO-IR" in part.ruled_out_by:
        marked = attrs.evolve(channel, clients_only=True)
        return Part(marked, part.widest_mhz, part.ruled_out_by - {"NO-IR"})
    if band != "5ghz" or channel.frequency_mhz > 5840 or limit_dbm is None:
        return part
    limits: dict[str, Any]
    if channel.frequency_mhz < 5250:
        limits = {"max_tx_power_dbm": 30.0, "max_eirp_dbm": 30.0 + 23}
    elif channel.frequency_mhz < 5730:
        limits = {"max_tx_power_dbm": limit_dbm, "max_eirp_dbm": limit_dbm + 6}
    else:
        limits = {"max_tx_power_dbm": limit_dbm, "max_eirp_dbm": None}
    limits["max_shared_eirp_dbm"] = limits["max_tx_power_dbm"] + _US_SHARED_GAIN_DBI
    return part._replace(channel=attrs.evolve(channel, **limits))
