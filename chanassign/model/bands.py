"""Real channels, chosen by a band's name or by a list of numbers."""

import re
import tomllib
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

import attrs

from chanassign.model.errors import InputError, listed, unknown
from chanassign.model.radio import Channel, Radio


def parse_ranges(text: str) -> list[range]:
    """Read `36,40,149-165`. Spaces and semicolons separate too."""
    ranges = []
    for part in re.split(r"[\s,;]+", re.sub(r"\s*[-–]\s*", "-", text.strip(" ,;"))):
        found = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(f"{text!r} is not a list of channels such as 36,40,149-165")
        ranges.append(range(int(found[1]), int(found[2] or found[1]) + 1))
    return ranges


def with_band(radio: Radio, channels: str | Iterable[int] | None, control: int | None) -> Radio:
    """Return `radio` on these channels, less the one reserved for the control radios."""
    if channels is not None:
        text = channels if isinstance(channels, str) else ",".join(map(str, channels))
        radio = attrs.evolve(radio, band=_band(text))
    if control is None:
        control = radio.control_channel
        if all(channel.number != control for channel in radio.band):
            return radio
    data = [channel for channel in radio.band if channel.number != control]
    if len(data) == len(radio.band):
        raise InputError(f"the control channel, {control}, must be one of the channels given")
    if not data:
        raise InputError(f"channel {control} is for the control radios, so none is left for data")
    return attrs.evolve(radio, band=data, control_channel=control)


def _band(text: str) -> list[Channel]:
    """Read `NAME`, `LIST`, or `NAME:LIST` for a part of a named band."""
    data = tomllib.loads(files(__package__).joinpath("bands.toml").read_text(encoding="utf-8"))
    if not re.match(r"\s*[A-Za-z]", text):
        return _select(_channels(data["unnamed"]), text, "the 5 GHz band")
    name, _, numbers = text.strip().lower().partition(":")
    if name in data["subsets"]:
        subset = data["subsets"][name]
        whole = _channels(data["bands"][subset["band"]])
        band = [channel for channel in whole if not getattr(channel, subset["without"])]
    elif name in data["bands"]:
        band = _channels(data["bands"][name])
    else:
        raise unknown("band", name, [*data["bands"], *data["subsets"]])
    return _select(band, numbers, name) if numbers else band


def _channels(band: dict[str, Any]) -> list[Channel]:
    return [
        Channel(
            number=number,
            frequency_mhz=band["base_mhz"] + 5.0 * number,
            **{key: value for key, value in block.items() if key not in ("first", "last")},
        )
        for block in band["blocks"]
        for number in range(block["first"], block["last"] + 1, 4)
    ]


def _select(band: list[Channel], text: str, name: str) -> list[Channel]:
    ranges = parse_ranges(text)
    numbers = [channel.number for channel in band]
    for end in (end for each in ranges for end in (each[0], each[-1])):
        if end not in numbers:
            raise InputError(f"{name} has no 20 MHz channel {end}. It has {listed(numbers, 30)}.")
    return [channel for channel in band if any(channel.number in each for each in ranges)]
