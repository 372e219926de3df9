"""How 802.11 numbers its channels: channel n is centered 5n MHz above its band's base."""

import re

from chanassign.base.errors import InputError

BAND_BASE_MHZ = {"2.4ghz": 2407.0, "5ghz": 5000.0, "6ghz": 5950.0}
"""The base frequency of each 802.11 band. Channel n is centered 5n MHz above it."""

_WIDTHS_MHZ = (20, 40, 80, 160, 320)


def band_of(frequency_mhz: float) -> str | None:
    """Return the key in `BAND_BASE_MHZ` of the band that contains a frequency, or `None`."""
    edges_mhz = {"2.4ghz": (2000, 2500), "5ghz": (4900, 5926), "6ghz": (5926, 7126)}
    return next(
        (name for name, (low, high) in edges_mhz.items() if low <= frequency_mhz < high), None
    )


def parse_channels(text: str) -> list[range]:
    """Parse a list of channel numbers and ranges.

    Args:
        text: A list such as `36,40,149-165`. Spaces and semicolons also separate its items.

    Returns:
        One range for each item. It holds every integer from the first number to the last, whether
        or not a channel has that number.

    Raises:
        InputError: The text is not such a list.

    Example:
        >>> from chanassign.toolkit import parse_channels
        >>> parse_channels("36, 149-165")
        [range(36, 37), range(149, 166)]
    """
    ranges = []
    for part in re.split(r"[\s,;]+", re.sub(r"\s*[-–]\s*", "-", text.strip(" ,;"))):
        found = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(f"{text!r} is not a list of channels such as 36,40,149-165")
        first, last = int(found[1]), int(found[2] or found[1])
        ranges.append(range(first, last + 1))
    return ranges


def channel_width_mhz(number: int, base_mhz: float) -> int | None:
    """Find the width of an 802.11 channel from its number.

    Wide channels are numbered by their centers: 38 is 36 and 40 together, and 42 is 36 to 48.

    Args:
        number: The channel number.
        base_mhz: The base frequency of the band, from `BAND_BASE_MHZ`.

    Returns:
        The width, or `None` if the number fits no width. At 2.4 GHz it is always 20.
    """
    if base_mhz == BAND_BASE_MHZ["2.4ghz"]:
        return 20
    if base_mhz == BAND_BASE_MHZ["6ghz"]:
        first = 1
    elif number >= 149:  # The 5 GHz band has two runs of numbers.
        first = 149
    else:
        first = 36
    for width_mhz in _WIDTHS_MHZ:
        step = width_mhz // 5
        if (number - first) % step == step // 2 - 2:
            return width_mhz
    return None


def overlaps(number: int, center_mhz: float, width_mhz: float, base_mhz: float) -> bool:
    """Say whether the channel `number` overlaps the frequencies with this center and width."""
    own_mhz = channel_width_mhz(number, base_mhz)
    return bool(own_mhz and abs(base_mhz + 5 * number - center_mhz) < (own_mhz + width_mhz) / 2)
