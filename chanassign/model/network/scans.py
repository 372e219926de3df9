"""Scans of other people's networks: the noise and the occupancy of each channel at each site.

Readings are kept by frequency, so they apply to any width of channel. Each 20 MHz part of a channel
is evaluated separately. The channel is as busy as its busiest part, and its noise is the sum over
its parts.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, floats, from_db
from chanassign.base.errors import InputError
from chanassign.base.validators import POSITIVE, Range
from chanassign.model.network.channel_numbers import channel_width_mhz
from chanassign.model.network.radio import Radio

USUAL_BUSY = 0.25  # The assumed occupancy where a network is heard but none was measured.
CARRIER_SENSE_DBM = -82.0  # The level of 802.11, which applies if the radio sets none.

_PART_MHZ = 20.0
_MOST_PARTS = 128  # A channel that is wider than this many has wider parts.
_LEAST_FREE = 1e-9  # The free share of a channel that is always busy. It avoids a division by 0.
_SAME_NOISE = 1e-12  # Noise within this share of the radio's own adds nothing to it.
_ROUNDING_MHZ = 1e-6  # A reading this close to covering a whole part covers it.
_LEVEL_DBM = Range(at_least=-200, at_most=30)


@attrs.frozen(kw_only=True)
class ScanReading:
    """One entry of a site's spectrum scan: a survey of some frequencies, or one network heard.

    A reading with `signal_dbm` describes one neighboring network. Every reading needs a
    `frequency_mhz` or a `channel`.

    Attributes:
        site: The id of the site that scanned.
        frequency_mhz: The center frequency.
        channel: A channel number in the plan's band. It is used if there is no `frequency_mhz`.
        width_mhz: The width of the frequencies. The default is the width of `channel`, or else 20.
        noise_dbm: The noise power over that width.
        busy: The share of the time that others transmit, from 0 to 1. It is measured by the site,
            or announced by the neighboring network.
        signal_dbm: The power received from the neighboring network.
    """

    site: str
    frequency_mhz: float | None = attrs.field(default=None, validator=POSITIVE)
    channel: int | None = attrs.field(
        default=None, validator=Range(at_least=1, at_most=1000, whole=True)
    )
    width_mhz: float | None = attrs.field(default=None, validator=POSITIVE)
    noise_dbm: float | None = attrs.field(default=None, validator=_LEVEL_DBM)
    busy: float | None = attrs.field(default=None, validator=Range(at_least=0, at_most=1))
    signal_dbm: float | None = attrs.field(default=None, validator=_LEVEL_DBM)

    def __attrs_post_init__(self) -> None:
        if self.frequency_mhz is None and self.channel is None:
            raise InputError("a scan reading needs a frequency or a channel")


@attrs.frozen(eq=False)
class Spectrum:
    """The noise and the occupancy of each channel of a band at each site, according to the scans.

    Get it from `Network.spectrum`. Its tables have a column for each channel of the band, and a
    last column of zeros that stands for any other channel.

    Attributes:
        numbers: Shape (channels,): the channel number of each column.
        noise_mw: Shape (nodes, channels + 1): the noise, or 0 where the scans add nothing to the
            radio's own.
        busy: Shape (nodes, channels + 1): the share of the time that other networks transmit.
        in_band: Shape (readings,): whether each reading overlaps any of the channels.
    """

    numbers: IntArray
    noise_mw: FloatArray
    busy: FloatArray
    in_band: BoolArray

    @classmethod
    def of(cls, readings: Sequence[ScanReading], index: Mapping[str, int], radio: Radio) -> Self:
        """Compute the spectrum from the readings of the scans.

        Args:
            readings: The readings. There must be at least one.
            index: The node index of each site, by id.
            radio: The radio, with its band, its own noise and its carrier-sense level.

        Returns:
            The spectrum, with a row for each site in `index`.
        """
        noise_mw, busy = np.zeros((2, len(index), len(radio.band) + 1))
        scanned = _Readings.of(readings, index, radio)
        in_band = np.zeros(len(readings), dtype=np.bool_)
        for column, channel in enumerate(radio.band):
            parts = min(max(1, round(channel.width_mhz / _PART_MHZ)), _MOST_PARTS)
            width_mhz = channel.width_mhz / parts
            own_mw = 0.0 if radio.noise_dbm is None else float(from_db(radio.noise_dbm))
            for part in range(parts):
                low_mhz = channel.frequency_mhz - channel.width_mhz / 2 + part * width_mhz
                top_mhz = np.minimum(scanned.high_mhz, low_mhz + width_mhz)
                overlap_mhz = (top_mhz - np.maximum(scanned.low_mhz, low_mhz)).clip(0)
                in_band |= overlap_mhz > 0
                part_mw, part_busy = scanned.on_part(overlap_mhz, width_mhz, own_mw / parts, radio)
                noise_mw[:, column] += part_mw
                busy[:, column] = np.maximum(busy[:, column], part_busy)
            noise_mw[noise_mw[:, column] <= own_mw * (1 + _SAME_NOISE), column] = 0.0
        return cls(np.array([each.number for each in radio.band]), noise_mw, busy, in_band)

    def link_noise_mw(self, pairs: IntArray, channel: ArrayLike) -> FloatArray:
        """Look up the noise on each link's channel, at the link's noisier end.

        Args:
            pairs: Shape (links, 2): node indexes.
            channel: Channel numbers that broadcast to (..., links).

        Returns:
            Shape (..., links): the noise, or 0 where the scans add nothing to the radio's own.
        """
        return self._worse_end(self.noise_mw, pairs, channel)

    def free_share(self, pairs: IntArray, channel: ArrayLike) -> FloatArray:
        """Look up the available airtime on each link's channel, at the link's busier end.

        Args:
            pairs: Shape (links, 2): node indexes.
            channel: Channel numbers that broadcast to (..., links).

        Returns:
            Shape (..., links): the share of the time that other networks leave. It is never exactly
            0, so it is safe to divide by.
        """
        return (1 - self._worse_end(self.busy, pairs, channel)).clip(_LEAST_FREE)

    def _worse_end(self, values: FloatArray, pairs: IntArray, channel: ArrayLike) -> FloatArray:
        same = np.equal.outer(channel, self.numbers)
        column = np.where(same.any(axis=-1), same.argmax(axis=-1), -1)
        return np.maximum(values[pairs[:, 0], column], values[pairs[:, 1], column])


class _Readings(NamedTuple):
    """The readings as arrays, with NaN for each value that a reading lacks."""

    sites: int
    site: IntArray
    low_mhz: FloatArray
    high_mhz: FloatArray
    noise_mw: FloatArray
    busy: FloatArray
    signal_dbm: FloatArray

    @classmethod
    def of(cls, readings: Sequence[ScanReading], index: Mapping[str, int], radio: Radio) -> Self:
        rows = [
            (*_span_mhz(each, radio), each.noise_dbm, each.busy, each.signal_dbm)
            for each in readings
        ]
        center, width, noise_dbm, busy, signal_dbm = np.array(rows, dtype=np.float64).T
        return cls(
            sites=len(index),
            site=np.array([index[each.site] for each in readings]),
            low_mhz=center - width / 2,
            high_mhz=center + width / 2,
            noise_mw=from_db(noise_dbm),
            busy=busy,
            signal_dbm=signal_dbm,
        )

    def on_part(
        self, overlap_mhz: FloatArray, width_mhz: float, own_mw: float, radio: Radio
    ) -> tuple[FloatArray, FloatArray]:
        """Return each site's noise and busy share on one part of a channel.

        A network at or above the carrier-sense level makes the part busy, and a weaker one adds to
        its noise. `overlap_mhz` is each reading's overlap with the part, and `own_mw` is the
        radio's own noise on it.
        """
        sensed_dbm = (
            CARRIER_SENSE_DBM if radio.carrier_sense_dbm is None else radio.carrier_sense_dbm
        )
        measured = np.isnan(self.signal_dbm) & (overlap_mhz > 0)
        strong = (self.signal_dbm >= sensed_dbm) & (overlap_mhz > 0)
        weak = self.signal_dbm < sensed_dbm

        def surveyed(values: FloatArray) -> FloatArray:
            """Prefer the readings that cover the whole part to those that only overlap it."""
            exact = self._highest(values, measured & (overlap_mhz >= width_mhz - _ROUNDING_MHZ))
            return np.where(np.isnan(exact), self._highest(values, measured), exact)

        floor_mw = surveyed(self.noise_mw * width_mhz / (self.high_mhz - self.low_mhz))
        added_mw = (from_db(self.signal_dbm) * overlap_mhz / _PART_MHZ)[weak]
        noise_mw = np.fmax(floor_mw, own_mw) + np.bincount(self.site[weak], added_mw, self.sites)
        busy = np.fmax(surveyed(self.busy), self._highest(self.busy, strong))
        usual = USUAL_BUSY * (np.bincount(self.site[strong], minlength=self.sites) > 0)
        return floats(noise_mw), np.where(np.isnan(busy), usual, busy)

    def _highest(self, values: FloatArray, among: BoolArray) -> FloatArray:
        """Return the highest value among the marked readings of each site, or NaN with none."""
        highest = np.full(self.sites, np.nan)
        np.fmax.at(highest, self.site[among], values[among])
        return highest


def _span_mhz(reading: ScanReading, radio: Radio) -> tuple[float, float]:
    """Return a reading's center and width. An impossible channel number gets the center 0 MHz."""
    if reading.frequency_mhz is not None:
        return reading.frequency_mhz, reading.width_mhz or _PART_MHZ
    number = reading.channel or 0
    near = min(radio.band, key=lambda each: abs(each.number - number))
    base_mhz = near.frequency_mhz - 5 * near.number
    width_mhz: float | None = channel_width_mhz(number, base_mhz)
    if width_mhz is None and near.number == number:
        width_mhz = near.width_mhz
    if width_mhz is None:
        return 0.0, reading.width_mhz or _PART_MHZ
    return base_mhz + 5 * number, reading.width_mhz or width_mhz


def latest_scans(new: Sequence[ScanReading], old: Iterable[ScanReading]) -> tuple[ScanReading, ...]:
    """Return the new readings, and the old ones of each site that has no new one."""
    scanned = {each.site for each in new}
    return (*new, *(each for each in old if each.site not in scanned))
