"""A color and a pattern of dashes for each channel. Pictures also print its number.

The colors go medium, light, dark in turn, and the pattern changes after every three. So twelve
channels differ even in gray. The colors of one lightness were chosen far apart in CIELAB, for
normal vision and for each of the three kinds of color blindness.
"""

from collections.abc import Iterable

CABLE_COLOR = "#3d444d"

_COLORS = (
    *("#2078d0", "#f8a008", "#781030", "#607828", "#50c0e0", "#700088"),
    *("#d04090", "#d090f8", "#603800", "#288868", "#78c058", "#402448"),
    *("#d83828", "#d8a080", "#0030a8", "#b848a8", "#f888c8", "#204070"),
    *("#c84858", "#68b8a0", "#682818", "#986088", "#e09098", "#004830"),
)
_LIGHTNESSES = 3
_DASHES = ((), (5.0, 1.4), (1.3, 1.1), (5.0, 1.2, 1.1, 1.2))


def channel_colors(channels: Iterable[int]) -> dict[int, str]:
    """Return `#rrggbb` by channel. The colors repeat after 24."""
    return {
        channel: _COLORS[index % len(_COLORS)]
        for index, channel in enumerate(sorted(set(channels)))
    }


def channel_dashes(channels: Iterable[int]) -> dict[int, tuple[float, ...]]:
    """Return the lengths of dashes and gaps by channel. A color that repeats gets new ones."""
    return {
        channel: _DASHES[(index // _LIGHTNESSES + index // len(_COLORS)) % len(_DASHES)]
        for index, channel in enumerate(sorted(set(channels)))
    }
