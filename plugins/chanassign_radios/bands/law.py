"""Convert a country's rules to its 20 MHz channels, each with its limits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from chanassign import Channel, Radio
from chanassign.toolkit import BAND_BASE_MHZ
from chanassign_radios.bands.corrections import corrected
from chanassign_radios.bands.regdb import Rule

NUMBERS = {
    "2.4ghz": [*range(1, 14)],
    "5ghz": [*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)],
    "6ghz": [*range(1, 234, 4)],
}

_RULED_OUT = {"NO-IR", "NO-OFDM", "PTMP-ONLY"}
_NOT_COMPILED = "NO-INDOOR"  # The binary regulatory.db, which Linux loads, omits such rules.
_WEATHER_RADAR_MHZ = (5600, 5650)  # Under Europe's rules.


class Part(NamedTuple):
    """A 20 MHz channel, the widest one that it may be a part of, and any flags that rule it out."""

    channel: Channel
    widest_mhz: float = math.inf
    ruled_out_by: frozenset[str] = frozenset()


def unnamed_parts() -> list[Part]:
    """Return the 5 GHz channels with no country's limits, from which a bare list chooses."""
    return [
        Part(Channel(number=n, frequency_mhz=BAND_BASE_MHZ["5ghz"] + 5 * n, dfs=52 <= n <= 144))
        for n in NUMBERS["5ghz"]
    ]


def parts_of(country: str, band: str, rules: Sequence[Rule], radio: Radio) -> list[Part]:
    """Return the channels that lie wholly within a rule. Of several, the strictest holds."""
    parts = []
    for number in NUMBERS[band]:
        center_mhz = BAND_BASE_MHZ[band] + 5 * number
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
            max_openwrt_power_dbm=min(
                (rule.linux_dbm for rule in own if rule.linux_dbm is not None), default=None
            ),
            missing_in_openwrt=all(_NOT_COMPILED in rule.flags for rule in own),
        )
        channel = corrected(channel, country, "NO-IR" in flags, radio)
        ruling_out = _RULED_OUT - {"NO-IR"} if channel.clients_only else _RULED_OUT
        widest_mhz = min(_widest_mhz(rule, rules) for rule in own)
        parts.append(Part(channel, widest_mhz, flags & ruling_out))
    return parts


def _widest_mhz(rule: Rule, rules: Sequence[Rule]) -> float:
    """Return the widest channel that a rule allows. With AUTO-BW, that spans adjoining rules."""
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
