"""Radio settings: the rate table, the frequency, and the channels that may be used."""

import math
import re
from collections.abc import Collection, Iterable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import FloatArray, from_db
from chanassign.base.errors import InputError, listed
from chanassign.base.validators import POSITIVE, Range
from chanassign.model.network.channel_numbers import BAND_BASE_MHZ, channel_width_mhz, overlaps

_DECIBELS = Range(at_least=-200, at_most=200)
_WIDTH_MHZ = Range(above=0, at_most=100_000)


def _check_country(_channel: object, _field: object, code: str | None) -> None:
    if code is not None and not re.fullmatch("[A-Z0-9]{2}", str(code)):
        raise InputError(f"a country is its two-letter code in capitals, not {code!r:.40}")


@attrs.frozen(kw_only=True)
class Rate:
    """One row of the rate table. `mcs` is its index in the radio's standard, if it has one."""

    rate_mbps: float = attrs.field(validator=POSITIVE)
    capacity_mbps: float = attrs.field(validator=POSITIVE)
    threshold_dbm: float = attrs.field(validator=_DECIBELS)
    required_sir_db: float = attrs.field(validator=_DECIBELS)
    mcs: int | None = attrs.field(default=None, validator=Range(at_least=0, whole=True))


@attrs.frozen(kw_only=True)
class Channel:
    """A real channel, with the rules for a fixed link on it.

    Attributes:
        max_eirp_dbm: The most that an antenna may radiate.
        max_tx_power_dbm: The most that may be fed into the antenna.
        dfs: A radio must listen for radar, and leave the channel when it hears one.
        indoor: It may not be used outdoors.
        weather_radar: It belongs to weather radar, so a radio first listens for 10 minutes.
        max_shared_eirp_dbm: The most that an antenna with many links may radiate, if lower.
        clients_only: The rules at hand are those for radios that never transmit first.
        country: The two-letter ISO code of the country whose rules these are.
        max_openwrt_power_dbm: The most that OpenWrt feeds into the antenna on this channel,
            whatever the law allows. Only a radio with `Radio.openwrt` is held to it.
        missing_in_openwrt: The channel is legal, but OpenWrt's regulatory database lacks it.
    """

    number: int = attrs.field(validator=Range(at_least=1, whole=True))
    frequency_mhz: float = attrs.field(validator=POSITIVE)
    max_eirp_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    dfs: bool = False
    indoor: bool = False
    max_tx_power_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    weather_radar: bool = False
    width_mhz: float = attrs.field(default=20.0, validator=_WIDTH_MHZ)
    max_shared_eirp_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    clients_only: bool = False
    country: str | None = attrs.field(default=None, validator=_check_country)
    max_openwrt_power_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    missing_in_openwrt: bool = False

    def is_adjacent(self, other: "Channel") -> bool:
        """Say whether two different channels touch or overlap."""
        return 0 < abs(self.frequency_mhz - other.frequency_mhz) <= self.width_mhz

    def overlaps(self, numbers: Collection[int]) -> bool:
        """Say whether it has frequencies in common with any of these channels, of any width.

        A run of numbers, as in 36-44, stands for the 20 MHz channels in it.
        """
        base_mhz = self.frequency_mhz - 5 * self.number
        if self.number in numbers or base_mhz not in BAND_BASE_MHZ.values():
            return self.number in numbers
        return any(
            overlaps(number, self.frequency_mhz, self.width_mhz, base_mhz)
            for number in numbers
            if channel_width_mhz(number, base_mhz) == 20
            or not (number - 1 in numbers or number + 1 in numbers)
        )


IEEE_802_11A = (
    Rate(rate_mbps=12, capacity_mbps=9.18, threshold_dbm=-79, required_sir_db=5.78),
    Rate(rate_mbps=24, capacity_mbps=15.52, threshold_dbm=-74, required_sir_db=10.93),
    Rate(rate_mbps=36, capacity_mbps=20.03, threshold_dbm=-70, required_sir_db=13.20),
    Rate(rate_mbps=54, capacity_mbps=24.73, threshold_dbm=-65, required_sir_db=18.42),
)


def _leakage(figures: Iterable[float] | None) -> tuple[float, float] | None:
    if figures is None:
        return None
    pair = tuple(figures) if isinstance(figures, Iterable) else ()
    if len(pair) != 2:
        raise InputError(f"leakage_db is two figures, adjacent and next, not {figures!r:.60}")
    for figure in pair:
        Range(at_least=-300, below=0).check("leakage_db", figure)
    return pair[0], pair[1]


@attrs.frozen(kw_only=True)
class Radio:
    """What every radio in the network can do. The defaults are the paper's.

    Attributes:
        rate_mbps: The rate of every link, unless a refiner lowers it. Default: the fastest.
        frequency_mhz: The frequency of every link, when there is no `band`.
        max_tx_power_dbm: The most that a radio can transmit, before the antenna's gain.
        band: The real channels that may carry data. Empty means abstract channels 1, 2, 3, ...
        control_channel: A real channel that is kept free for the control radios.
        noise_dbm: The noise at each receiver, which takes a part of its budget.
        carrier_sense_dbm: A radio that hears this much waits, so no budget is higher.
        min_tx_power_dbm: The least that a radio can transmit on each stream.
        tx_power_step_db: A radio's power in dBm is a multiple of this.
        width_mhz: Of every channel.
        leakage_db: What a channel leaks into the adjacent one and into the next, both negative.
        site_isolation_db: The loss between two radios at one site, on different channels.
        standard: Such as `802.11ac`. With `streams` and each rate's `mcs`, it tells a simulator
            what to run. It changes no plan.
        streams: Spatial streams. A link's power is that of each; every limit is on their sum.
        max_channels: The most channels that a plan may use. With a band, they are among its own.
        airtime: The share of the time that a link and its rivals may use between them.
        fade_margin_db: Every signal is at least this far above its rate's threshold.
        noise_margin_db: Where noise alone would defeat a signal at its threshold, the signal is
            planned this far above the noise plus its required SIR, to leave room for interference.
        openwrt: The radio runs OpenWrt, or another Linux. It is held to each channel's
            `max_openwrt_power_dbm`, and its streams add a whole number of dB.
    """

    rates: tuple[Rate, ...] = attrs.field(default=IEEE_802_11A, converter=tuple[Rate, ...])
    rate_mbps: float = attrs.field(validator=POSITIVE)
    frequency_mhz: float = attrs.field(default=5805.0, validator=POSITIVE)
    max_tx_power_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    band: tuple[Channel, ...] = attrs.field(default=(), converter=tuple[Channel, ...])
    control_channel: int | None = None
    noise_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    carrier_sense_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    min_tx_power_dbm: float | None = attrs.field(default=None, validator=_DECIBELS)
    tx_power_step_db: float | None = attrs.field(
        default=None, validator=Range(at_least=0, at_most=100)
    )
    width_mhz: float = attrs.field(default=20.0, validator=_WIDTH_MHZ)
    leakage_db: tuple[float, float] | None = attrs.field(default=None, converter=_leakage)
    site_isolation_db: float = attrs.field(default=60.0, validator=Range(at_least=0, at_most=300))
    standard: str | None = None
    streams: int = attrs.field(default=1, validator=Range(at_least=1, whole=True))
    max_channels: int | None = attrs.field(default=None, validator=Range(at_least=1, whole=True))
    airtime: float = attrs.field(default=1.0, validator=Range(above=0, at_most=1))
    fade_margin_db: float = attrs.field(default=0.0, validator=Range(at_least=0, at_most=100))
    noise_margin_db: float = attrs.field(default=3.0, validator=Range(at_least=0, at_most=100))
    openwrt: bool = False

    @rate_mbps.default
    def _fastest(self) -> float:
        if not self.rates:
            raise InputError("the rate table is empty")
        return max(rate.rate_mbps for rate in self.rates)

    def __attrs_post_init__(self) -> None:
        self.rate(self.rate_mbps)
        if len({rate.rate_mbps for rate in self.rates}) < len(self.rates):
            raise InputError("the rate table lists a rate twice")
        if len({channel.number for channel in self.band}) < len(self.band):
            raise InputError("the band lists a channel twice")
        least_dbm, most_dbm = self.min_tx_power_dbm, self.max_tx_power_dbm
        if least_dbm is not None and most_dbm is not None and least_dbm > most_dbm:
            raise InputError(f"the least power, {least_dbm:g} dBm, is above the most, {most_dbm:g}")

    def rate(self, rate_mbps: float) -> Rate:
        """Return the row of the rate table for one rate."""
        for rate in self.rates:
            if rate.rate_mbps == rate_mbps:
                return rate
        known = listed(f"{rate.rate_mbps:g}" for rate in self.rates)
        raise InputError(f"there is no rate of {rate_mbps:g} Mbit/s. Choose from: {known}.")

    def capacity_mbps(self, rate_mbps: FloatArray) -> FloatArray:
        """Return the traffic that a link can carry at each rate."""
        return self._column("capacity_mbps", rate_mbps)

    def threshold_mw(self, rate_mbps: FloatArray) -> FloatArray:
        """Return the weakest signal that can be received at each rate."""
        return from_db(self._column("threshold_dbm", rate_mbps))

    def least_signal_mw(self, rate_mbps: FloatArray, noise_mw: ArrayLike = 0.0) -> FloatArray:
        """Return the signal that a link needs: its threshold, or more where noise binds.

        The noise is the radio's own, or `noise_mw` if that is higher.
        """
        threshold_mw = self.threshold_mw(rate_mbps)
        if not self.noise_margin_db or (self.noise_dbm is None and not np.any(noise_mw)):
            return threshold_mw
        audible_mw = self._noise_mw(noise_mw) * from_db(self._column("required_sir_db", rate_mbps))
        return np.where(
            threshold_mw > audible_mw, threshold_mw, audible_mw * from_db(self.noise_margin_db)
        )

    def budget_mw(
        self, rate_mbps: FloatArray, signal_mw: FloatArray | None = None, noise_mw: ArrayLike = 0.0
    ) -> FloatArray:
        """Return the interference that a link can bear at each rate, by default at least power.

        `Physics.budget_mw` gives it at the power that each link really has.
        """
        signal_mw = self.least_signal_mw(rate_mbps, noise_mw) if signal_mw is None else signal_mw
        budget_mw = signal_mw / from_db(self._column("required_sir_db", rate_mbps))
        budget_mw = budget_mw - self._noise_mw(noise_mw)
        if self.carrier_sense_dbm is not None:
            budget_mw = np.minimum(budget_mw, from_db(self.carrier_sense_dbm))
        return budget_mw

    def leak(self, channel: ArrayLike, other: ArrayLike) -> FloatArray:
        """Return the share of its power that one channel puts into another. The two broadcast.

        That is 1 into itself. Between two channels of the band it is `leakage_db`, by the whole
        widths between their centers. Abstract channels never leak.
        """
        same = np.equal(channel, other)
        if not self.leaks:
            return np.asarray(same, dtype=np.float64)
        center_mhz = {each.number: each.frequency_mhz for each in self.band}
        center = np.vectorize(lambda number: center_mhz.get(number, np.nan), otypes=[np.float64])
        widths = np.abs(center(channel) - center(other)) / self.width_mhz + 1e-9
        shares = [1.0, *from_db(self.leakage_db or ())]
        return np.select([same | (widths < 1), widths < 2, widths < 3], shares)

    def overlapping(self, numbers: Collection[int]) -> set[int]:
        """Return these numbers, and those of the band's channels that overlap any of them."""
        return {
            *numbers,
            *(each.number for each in self.band if numbers and each.overlaps(numbers)),
        }

    def pinned_to(self, pin: int) -> set[int]:
        """Return the channels that meet a pin: itself if it is there, or those that overlap it."""
        numbers = {each.number for each in self.band}
        return self.overlapping([pin]) & numbers if numbers and pin not in numbers else {pin}

    @property
    def streams_db(self) -> float:
        """The nominal dB by which the power of all streams together exceeds that of one stream.

        Each doubling counts as 3 dB, as it does in datasheets and drivers. OpenWrt is given the
        total in whole dBm, so three streams count as 5 dB there.
        """
        added_db = 3 * math.log2(self.streams)
        return float(round(added_db)) if self.openwrt else added_db

    @property
    def is_limited(self) -> bool:
        """Whether a link may have to be slowed: for few channels, a top power or noise."""
        return (self.usable_channels, self.max_tx_power_dbm, self.noise_dbm) != (None, None, None)

    @property
    def usable_channels(self) -> int | None:
        """The most channels that a plan can have, by `max_channels` and the band; else `None`."""
        return min(filter(None, (self.max_channels, len(self.band))), default=None)

    @property
    def leaks(self) -> bool:
        """Whether some channels leak into others."""
        return self.leakage_db is not None and bool(self.band)

    def _noise_mw(self, other_mw: ArrayLike) -> FloatArray:
        return np.maximum(0.0 if self.noise_dbm is None else from_db(self.noise_dbm), other_mw)

    def _column(self, name: str, rate_mbps: FloatArray) -> FloatArray:
        values = np.full(np.shape(rate_mbps), np.nan)
        for rate in set(np.ravel(rate_mbps).tolist()):
            values[np.equal(rate_mbps, rate)] = getattr(self.rate(rate), name)
        return values
