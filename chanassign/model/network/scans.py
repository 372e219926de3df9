"""Other people's networks: the noise and the busy share of each channel at each site.

Readings are kept by frequency, so they hold for any width of channel. Each 20 MHz part of a channel
is judged alone. The channel is as busy as its busiest part, and has the sum of their noise.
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

USUAL_BUSY = 0.25  # For a network that is heard, if nothing says how busy its channel is.
CARRIER_SENSE_DBM = -82.0  # That of 802.11, for a radio that has none.

_PART_MHZ = 20.0
_MOST_PARTS = 128  # A channel that is wider than this many has wider parts.
_LEAST_FREE = 1e-9  # Stands for none, which no link may use, so that it can be divided by.
_LEVEL_DBM = Range(at_least=-200, at_most=30)


@attrs.frozen(kw_only=True)
class ScanReading:
    """What a site heard on some frequencies. With `signal_dbm`, it is one other network.

    Attributes:
        frequency_mhz: The center. Without it, `channel` is a number in the plan's band.
        width_mhz: Default: that of the channel, or 20.
        noise_dbm: Over that width.
        busy: The share of the time that others use: as measured, or as that network announces.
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
            raise InputError("a reading needs a frequency or a channel")


@attrs.frozen(eq=False)
class Spectrum:
    """What the scans say of a band. Its arrays have a row for each site.

    Attributes:
        numbers: The band's channels, in the order of the columns. A last column is for any other.
        noise_mw: 0 where the scans add nothing to the radio's own.
        in_band: For each reading, whether it concerns any of the channels.
    """

    numbers: IntArray
    noise_mw: FloatArray
    busy: FloatArray
    in_band: BoolArray

    @classmethod
    def of(cls, readings: Sequence[ScanReading], index: Mapping[str, int], radio: Radio) -> Self:
        """Work out the figures of the sites in `index`."""
        noise_mw, busy = np.zeros((2, len(index), len(radio.band) + 1))
        heard = _Heard.of(readings, index, radio)
        in_band = np.zeros(len(readings), dtype=np.bool_)
        for column, channel in enumerate(radio.band):
            parts = min(max(1, round(channel.width_mhz / _PART_MHZ)), _MOST_PARTS)
            width_mhz = channel.width_mhz / parts
            own_mw = 0.0 if radio.noise_dbm is None else float(from_db(radio.noise_dbm))
            for part in range(parts):
                low_mhz = channel.frequency_mhz - channel.width_mhz / 2 + part * width_mhz
                overlap_mhz = np.minimum(heard.high_mhz, low_mhz + width_mhz)
                overlap_mhz = (overlap_mhz - np.maximum(heard.low_mhz, low_mhz)).clip(0)
                in_band |= overlap_mhz > 0
                part_mw, part_busy = heard.on_part(overlap_mhz, width_mhz, own_mw / parts, radio)
                noise_mw[:, column] += part_mw
                busy[:, column] = np.maximum(busy[:, column], part_busy)
            noise_mw[noise_mw[:, column] <= own_mw * (1 + 1e-12), column] = 0.0
        return cls(np.array([each.number for each in radio.band]), noise_mw, busy, in_band)

    def link_noise_mw(self, pairs: IntArray, channel: ArrayLike) -> FloatArray:
        """Return the noise at each link's noisier end. `channel` broadcasts to (..., links)."""
        return self._worse_end(self.noise_mw, pairs, channel)

    def free_share(self, pairs: IntArray, channel: ArrayLike) -> FloatArray:
        """Likewise, the share of the time that others leave at each link's busier end."""
        return (1 - self._worse_end(self.busy, pairs, channel)).clip(_LEAST_FREE)

    def _worse_end(self, values: FloatArray, pairs: IntArray, channel: ArrayLike) -> FloatArray:
        same = np.equal.outer(channel, self.numbers)
        column = np.where(same.any(axis=-1), same.argmax(axis=-1), -1)
        return np.maximum(values[pairs[:, 0], column], values[pairs[:, 1], column])


class _Heard(NamedTuple):
    """The readings as arrays, with NaN for what one does not say."""

    sites: int
    site: IntArray
    low_mhz: FloatArray
    high_mhz: FloatArray
    noise_mw: FloatArray
    busy: FloatArray
    signal_dbm: FloatArray

    @classmethod
    def of(cls, readings: Sequence[ScanReading], index: Mapping[str, int], radio: Radio) -> Self:
        rows = [(*_span_mhz(e, radio), e.noise_dbm, e.busy, e.signal_dbm) for e in readings]
        center, width, noise_dbm, busy, signal_dbm = np.array(rows, dtype=np.float64).T
        site, edges = (
            [index[each.site] for each in readings],
            (center - width / 2, center + width / 2),
        )
        return cls(len(index), np.array(site), *edges, from_db(noise_dbm), busy, signal_dbm)

    def on_part(
        self, overlap_mhz: FloatArray, width_mhz: float, own_mw: float, radio: Radio
    ) -> tuple[FloatArray, FloatArray]:
        """Return each site's noise and busy share on one part of a channel."""
        sensed_dbm = (
            CARRIER_SENSE_DBM if radio.carrier_sense_dbm is None else radio.carrier_sense_dbm
        )
        measured = np.isnan(self.signal_dbm) & (overlap_mhz > 0)
        loud = (self.signal_dbm >= sensed_dbm) & (overlap_mhz > 0)
        weak = self.signal_dbm < sensed_dbm

        def on_site(values: FloatArray) -> FloatArray:  # Of this very part, or else of any near it.
            exact = self._highest(values, measured & (overlap_mhz >= width_mhz - 1e-6))
            return np.where(np.isnan(exact), self._highest(values, measured), exact)

        floor_mw = on_site(self.noise_mw * width_mhz / (self.high_mhz - self.low_mhz))
        added_mw = (from_db(self.signal_dbm) * overlap_mhz / _PART_MHZ)[weak]
        noise_mw = np.fmax(floor_mw, own_mw) + np.bincount(self.site[weak], added_mw, self.sites)
        busy = np.fmax(on_site(self.busy), self._highest(self.busy, loud))
        usual = USUAL_BUSY * (np.bincount(self.site[loud], minlength=self.sites) > 0)
        return floats(noise_mw), np.where(np.isnan(busy), usual, busy)

    def _highest(self, values: FloatArray, among: BoolArray) -> FloatArray:
        highest = np.full(self.sites, np.nan)
        np.fmax.at(highest, self.site[among], values[among])
        return highest


def _span_mhz(reading: ScanReading, radio: Radio) -> tuple[float, float]:
    """Return a reading's center and width. A number that the band cannot have lies far outside."""
    if reading.frequency_mhz is not None:
        return reading.frequency_mhz, reading.width_mhz or _PART_MHZ
    number = reading.channel or 0
    near = min(radio.band, key=lambda each: abs(each.number - number))
    base_mhz = near.frequency_mhz - 5 * near.number
    width_mhz = channel_width_mhz(number, base_mhz) or (near.width_mhz * (near.number == number))
    return (base_mhz + 5 * number) * bool(width_mhz), reading.width_mhz or width_mhz or _PART_MHZ


def latest_scans(new: Sequence[ScanReading], old: Iterable[ScanReading]) -> tuple[ScanReading, ...]:
    """Return the new readings, and the old ones of each site that has no new one."""
    scanned = {each.site for each in new}
    return (*new, *(each for each in old if each.site not in scanned))
