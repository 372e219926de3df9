"""Channel bonding: join 20 MHz channels into non-overlapping channels of the radio's width."""

from collections.abc import Sequence
from typing import Any

from chanassign import Channel
from chanassign.toolkit import BAND_BASE_MHZ, channel_width_mhz
from chanassign_radios.bands.law import Part

_LIMITS = ("max_eirp_dbm", "max_tx_power_dbm", "max_shared_eirp_dbm", "max_openwrt_power_dbm")
_RESTRICTIONS = ("dfs", "indoor", "weather_radar", "clients_only", "missing_in_openwrt")
_USUAL_AT_2400 = (1, 6, 11)


def bonded(parts: Sequence[Part], width_mhz: int) -> list[Channel]:
    """Return each channel whose parts are all allowed, with the strictest of their rules."""
    usable = {part.channel.number: part.channel for part in parts if part.widest_mhz >= width_mhz}
    if not usable:
        return []
    first, reach = min(usable), (width_mhz - 20) // 10  # From the center to the outermost part.
    base_mhz = usable[first].frequency_mhz - 5 * first
    at_2400 = base_mhz == BAND_BASE_MHZ["2.4ghz"]
    channels: list[Channel] = []
    for center in range(first, max(usable) + 1):
        members = [usable.get(number) for number in range(center - reach, center + reach + 1, 4)]
        clear = not channels or 5 * (center - channels[-1].number) >= width_mhz
        if all(members) and clear and (at_2400 or channel_width_mhz(center, base_mhz) == width_mhz):
            channels.append(_joined([*filter(None, members)], center, base_mhz, width_mhz))
    if at_2400 and width_mhz == 20 and len(channels) == 3 and usable.keys() >= {*_USUAL_AT_2400}:
        return [usable[number] for number in _USUAL_AT_2400]
    return channels


def _joined(members: list[Channel], number: int, base_mhz: float, width_mhz: int) -> Channel:
    rules: dict[str, Any] = {
        name: min((v for each in members if (v := getattr(each, name)) is not None), default=None)
        for name in _LIMITS
    } | {name: any(getattr(each, name) for each in members) for name in _RESTRICTIONS}
    center_mhz = base_mhz + 5 * number
    return Channel(number=number, frequency_mhz=center_mhz, width_mhz=float(width_mhz), **rules)
