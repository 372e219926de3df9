"""Build the radio of a plan from the chosen radio type and the user's options."""

import difflib
import re
import statistics
from typing import Any

import attrs

from chanassign.base.errors import InputError, listed, unknown
from chanassign.base.validators import Range
from chanassign.hooks.checks.values import checked_channels, checked_radio
from chanassign.hooks.registry import Registry
from chanassign.hooks.stage import Stage, build_stage
from chanassign.model.network.channel_numbers import parse_channels
from chanassign.model.network.radio import Channel, Radio
from chanassign.options import RadioOptions

DEFAULT_BAND = "wifi"  # This band interprets any value of `channels` that names no other band.

# A frequency that differs from the radio's by more than this share is in another band.
_ANOTHER_BAND = 0.25
_NARROW_MHZ = 20.0  # The control channel may have this width, even if the data channels are wider.
_RATE_ROUNDING_MBPS = 0.05001  # The user may give a rate to one decimal place.


def tuned_radio(radio_type: Stage, options: RadioOptions, registry: Registry) -> Radio:
    """Call a radio type, and apply the user's options to its radio."""
    return with_options(checked_radio(radio_type), options, registry)


def with_options(radio: Radio, options: RadioOptions, registry: Registry) -> Radio:
    """Return a radio with the user's rate, limits and band, without the control channel."""
    control = options.control_channel
    if options.rate_mbps is not None:
        radio = attrs.evolve(radio, rate_mbps=_as_listed(radio, options.rate_mbps))
    limits: dict[str, Any] = {
        "max_tx_power_dbm": options.max_power_dbm,
        "max_channels": options.max_channels,
        "airtime": options.airtime,
        "fade_margin_db": options.fade_margin_db,
    }
    radio = attrs.evolve(radio, **{name: each for name, each in limits.items() if each is not None})
    offered = radio.band
    if options.channels is not None:
        if not isinstance(options.channels, str):  # An iterator can be read only once.
            options = RadioOptions(
                channels=",".join(map(str, options.channels)), regdb=options.regdb
            )
        radio = _on_band(radio, _channels(radio, options, registry))
        offered = radio.band
        if control is not None and radio.width_mhz > _NARROW_MHZ:
            narrow = attrs.evolve(radio, width_mhz=_NARROW_MHZ)
            offered += tuple(_channels(narrow, options, registry))
    elif options.regdb is not None:
        raise InputError(
            "the rules in --regdb need a band to apply to: use --channels to choose one"
        )
    if control is not None and not any(each.overlaps([control]) for each in offered):
        raise InputError(f"the control channel, {control}, must be one of those in --channels")
    if (control := control or radio.control_channel) is None:
        return radio
    data = [channel for channel in radio.band if not channel.overlaps([control])]
    if radio.band and not data:
        raise InputError(f"channel {control} is for the control radios, so none is left for data")
    return attrs.evolve(radio, band=data, control_channel=control)


def chosen_band(options: RadioOptions, registry: Registry) -> tuple[Stage, set[int]]:
    """Return the band that `channels` names, and any numbers after it, as in `NAME:1,5-9`."""
    text = DEFAULT_BAND if options.channels is None else str(options.channels)
    settings = {} if options.regdb is None else {"regdb_file": str(options.regdb)}
    name, _, rest = text.strip().partition(":")
    if not registry.matches("band", name):
        names = [each.name for each in registry.entries("band")]
        if "ghz" not in name.lower() and (near := difflib.get_close_matches(name, names, 1, 0.8)):
            raise unknown("band", name, near)
        return build_stage("band", DEFAULT_BAND, registry, settings | {"name": text}), set()
    if re.fullmatch(r"[\d ,;–-]+", rest):
        numbers = {number for each in parse_channels(rest) for number in each}
        return build_stage("band", name, registry, settings), numbers
    return build_stage("band", text, registry, settings), set()


def _channels(radio: Radio, options: RadioOptions, registry: Registry) -> list[Channel]:
    """Return the channels that the options select, at the radio's width."""
    band, numbers = chosen_band(options, registry)
    every = checked_channels(band, radio)
    if not (chosen := [each for each in every if each.number in numbers or not numbers]):
        raise InputError(f"the band {band.record.name} has only {listed(c.number for c in every)}")
    return chosen


def _on_band(radio: Radio, band: list[Channel]) -> Radio:
    """Give a radio a band. If the band is far from the radio's frequency, move that too.

    The stages that work on abstract channels compute path loss at the radio's frequency.
    """
    middle_mhz = statistics.median(channel.frequency_mhz for channel in band)
    if abs(middle_mhz / radio.frequency_mhz - 1) > _ANOTHER_BAND:
        radio = attrs.evolve(radio, frequency_mhz=middle_mhz)
    return attrs.evolve(radio, band=band)


def _as_listed(radio: Radio, rate_mbps: float) -> float:
    """Return the rate in the radio's table that a rounded rate means, as 143.382 for 143.4."""
    Range(above=0).check("rate_mbps", rate_mbps)
    nearest = min((rate.rate_mbps for rate in radio.rates), key=lambda each: abs(each - rate_mbps))
    return nearest if 0 < abs(nearest - rate_mbps) <= _RATE_ROUNDING_MBPS else rate_mbps
