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
_ROUNDING_WIDTHS = 1e-9  # Keeps a whole number of channel widths from being rounded down.


def _check_country(_channel: object, _field: object, code: str | None) -> None:
    if code is not None and not re.fullmatch("[A-Z0-9]{2}", str(code)):
        raise InputError(
            f"a country must be a two-letter code in capitals, such as DE, not {code!r:.40}"
        )


@attrs.frozen(kw_only=True)
class Rate:
    """One row of a radio's rate table: a data rate, and what a link needs in order to run at it.

    Attributes:
        rate_mbps: The nominal data rate of the physical layer.
        capacity_mbps: The traffic that a link carries at this rate, after protocol overhead.
        threshold_dbm: The receiver sensitivity: the weakest signal that can be received.
        required_sir_db: The lowest signal-to-interference ratio at which the rate works.
        mcs: The index of the modulation and coding scheme in the radio's standard, if it has one.
    """

    rate_mbps: float = attrs.field(validator=POSITIVE)
    capacity_mbps: float = attrs.field(validator=POSITIVE)
    threshold_dbm: float = attrs.field(validator=_DECIBELS)
    required_sir_db: float = attrs.field(validator=_DECIBELS)
    mcs: int | None = attrs.field(default=None, validator=Range(at_least=0, whole=True))


@attrs.frozen(kw_only=True)
class Channel:
    """A real channel, with the regulatory limits for a fixed link on it.

    A limit of `None` means that there is no such limit.

    Attributes:
        number: The channel number, such as 36.
        frequency_mhz: The center frequency.
        max_eirp_dbm: The most that an antenna may radiate (EIRP).
        dfs: Whether dynamic frequency selection is required: a radio must listen for radar, and
            leave the channel when it hears one.
        indoor: Whether the channel is for indoor use only.
        max_tx_power_dbm: The most power that may be fed into the antenna.
        weather_radar: Whether weather radar uses the channel, so that a radio must first listen for
            10 minutes.
        width_mhz: The width of the channel.
        max_shared_eirp_dbm: The EIRP limit for a point-to-multipoint antenna, if that is lower.
        clients_only: Whether these are the rules for client radios, which never transmit first.
        country: The two-letter ISO code of the country whose rules these are.
        max_openwrt_power_dbm: The most that OpenWrt feeds into the antenna on this channel,
            whatever the law allows. Only a radio with `Radio.openwrt` is held to it.
        missing_in_openwrt: Whether OpenWrt's regulatory database lacks this legal channel.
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
        """Say whether another channel touches or overlaps this one.

        Args:
            other: A channel of the same width.

        Returns:
            True if the two centers differ, but by no more than one width.
        """
        return 0 < abs(self.frequency_mhz - other.frequency_mhz) <= self.width_mhz

    def overlaps(self, numbers: Collection[int]) -> bool:
        """Say whether this channel shares frequencies with any of some channels, of any width.

        Args:
            numbers: Channel numbers in the same band. A run of consecutive numbers, as in 36-44,
                stands for the 20 MHz channels in it.

        Returns:
            True if any of them overlaps this channel. Outside the 802.11 bands, only the channel's
            own number does.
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
        raise InputError(
            "leakage_db must be two figures, for the adjacent channel and for the one after it, "
            f"not {figures!r:.60}"
        )
    for figure in pair:
        Range(at_least=-300, below=0).check("leakage_db", figure)
    return pair[0], pair[1]


@attrs.frozen(kw_only=True)
class Radio:
    """The settings that every radio in a network shares: its rates, its power and its channels.

    The defaults are the 802.11a radio of the paper by Chaudhry, Hafez and Chinneck (2016), with no
    limit on power, no noise, and as many channels as a plan needs. A radio with no `band` has
    *abstract* channels 1, 2, 3 and so on, which all have one frequency and never leak.

    Attributes:
        rates: The rate table, with one `Rate` for each data rate.
        rate_mbps: The data rate of every link, unless the link has to be slowed. The default is the
            fastest in the table.
        frequency_mhz: The frequency of every link, when there is no `band`.
        max_tx_power_dbm: The highest transmit power, summed over the streams and before antenna
            gain. `None` means no limit.
        band: The real channels that may carry data. If it is empty, the channels are abstract.
        control_channel: The number of a real channel that is reserved for the control radios.
        noise_dbm: The noise power at each receiver, which lowers the interference that a link
            tolerates. `None` means no noise.
        carrier_sense_dbm: The received power at which a radio defers to another transmitter. No
            link's interference threshold is higher than this. `None` means no carrier sense.
        min_tx_power_dbm: The lowest transmit power on each stream. `None` means no minimum.
        tx_power_step_db: The step in which power is set: a power in dBm is a multiple of this.
            `None` or 0 allows any power.
        width_mhz: The width of every channel.
        leakage_db: Two negative figures: the power that a channel leaks into the adjacent channel,
            and into the one after that. `None` means no leakage.
        site_isolation_db: The loss between two radios that are at one site, on different channels.
        standard: The name of the standard, such as `802.11ac`. With `streams` and each rate's
            `mcs`, it tells a simulator what to run. It changes no plan.
        streams: The number of spatial streams. A link's power is that of each stream, and every
            upper limit applies to their sum.
        max_channels: The most channels that a plan may use. With a band, they are chosen from it.
        airtime: The share of the time, up to 1, that a link and the links that contend with it may
            use in total.
        fade_margin_db: The least margin by which every signal exceeds its rate's threshold.
        noise_margin_db: The room that is left for interference where noise alone would break a link
            at its threshold. Such a signal is planned this far above the noise plus the required
            SIR.
        openwrt: Whether the radio runs OpenWrt, or another Linux. If so, it is held to each
            channel's `max_openwrt_power_dbm`, and its streams add a whole number of dB.

    Raises:
        InputError: A value is out of range, a rate or a channel is listed twice, or `rate_mbps` is
            not in the table.

    Example:
        At 54 Mbit/s a link needs a signal of −65 dBm and an SIR of 18.42 dB, so it tolerates
        −83.42 dBm of interference.

        >>> import numpy as np
        >>> from chanassign import Radio
        >>> from chanassign.toolkit import to_db
        >>> radio = Radio()
        >>> radio.rate(54).capacity_mbps
        24.73
        >>> to_db(radio.budget_mw(np.array([54]))).round(2).tolist()
        [-83.42]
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
            raise InputError(
                f"min_tx_power_dbm ({least_dbm:g}) is above max_tx_power_dbm ({most_dbm:g})"
            )

    def rate(self, rate_mbps: float) -> Rate:
        """Look up one data rate in the rate table.

        Args:
            rate_mbps: The data rate.

        Returns:
            Its row of the table.

        Raises:
            InputError: The table has no such rate.
        """
        for rate in self.rates:
            if rate.rate_mbps == rate_mbps:
                return rate
        known = listed(f"{rate.rate_mbps:g}" for rate in self.rates)
        raise InputError(f"the radio has no rate of {rate_mbps:g} Mbit/s. Choose from: {known}.")

    def capacity_mbps(self, rate_mbps: FloatArray) -> FloatArray:
        """Look up the traffic that a link can carry at each data rate.

        Args:
            rate_mbps: Rates from the table, in any shape.

        Returns:
            The capacities, in the same shape.
        """
        return self._column("capacity_mbps", rate_mbps)

    def threshold_mw(self, rate_mbps: FloatArray) -> FloatArray:
        """Look up the receiver sensitivity at each data rate.

        Args:
            rate_mbps: Rates from the table, in any shape.

        Returns:
            The weakest signal that can be received at each rate, in the same shape.
        """
        return from_db(self._column("threshold_dbm", rate_mbps))

    def least_signal_mw(self, rate_mbps: FloatArray, noise_mw: ArrayLike = 0.0) -> FloatArray:
        """Compute the received power that a link needs at each data rate, before any fade margin.

        That is the receiver sensitivity. Where noise alone would break a link at that level, it is
        the noise times the required SIR, raised by `noise_margin_db`.

        Args:
            rate_mbps: Rates from the table, in any shape.
            noise_mw: The noise that scans show. It replaces the radio's own noise if it is higher.

        Returns:
            The power, in the shape that the arguments broadcast to.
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
        """Compute the interference threshold: the aggregate interference that a link tolerates.

        It is the signal divided by the required SIR, less the noise, and at most the carrier-sense
        level. `Physics.budget_mw` gives it at the power that each link really has.

        Args:
            rate_mbps: Rates from the table, in any shape.
            signal_mw: The received signal, less its margin. The default is `least_signal_mw`.
            noise_mw: The noise that scans show. It replaces the radio's own noise if it is higher.

        Returns:
            The threshold, in the shape that the arguments broadcast to. At 0 or less, noise alone
            breaks the link.
        """
        signal_mw = self.least_signal_mw(rate_mbps, noise_mw) if signal_mw is None else signal_mw
        budget_mw = signal_mw / from_db(self._column("required_sir_db", rate_mbps))
        budget_mw = budget_mw - self._noise_mw(noise_mw)
        if self.carrier_sense_dbm is not None:
            budget_mw = np.minimum(budget_mw, from_db(self.carrier_sense_dbm))
        return budget_mw

    def leak(self, channel: ArrayLike, other: ArrayLike) -> FloatArray:
        """Compute the share of a transmitter's power that reaches a receiver on another channel.

        Args:
            channel: The channel numbers of the receivers.
            other: The channel numbers of the transmitters. The two arguments broadcast together.

        Returns:
            Power ratios. The ratio is 1 for the same channel. If the radio `leaks`, it is also 1
            for centers less than one width apart, and it follows `leakage_db` for centers that are
            one or two whole widths apart. Otherwise it is 0.
        """
        same = np.equal(channel, other)
        if not self.leaks:
            return np.asarray(same, dtype=np.float64)
        center_mhz = {each.number: each.frequency_mhz for each in self.band}
        center = np.vectorize(lambda number: center_mhz.get(number, np.nan), otypes=[np.float64])
        widths = np.abs(center(channel) - center(other)) / self.width_mhz + _ROUNDING_WIDTHS
        shares = [1.0, *from_db(self.leakage_db or ())]
        return np.select([same | (widths < 1), widths < 2, widths < 3], shares)

    def overlapping(self, numbers: Collection[int]) -> set[int]:
        """Extend some channel numbers with the channels of the band that overlap them.

        Args:
            numbers: Channel numbers, of any width.

        Returns:
            Those numbers, and the number of every channel in the band that overlaps one of them.
        """
        return {
            *numbers,
            *(each.number for each in self.band if numbers and each.overlaps(numbers)),
        }

    def pinned_to(self, pin: int) -> set[int]:
        """Find the channels that satisfy a pin, which is a channel that the input fixes for a link.

        Args:
            pin: The pinned channel's number.

        Returns:
            The pin itself if the band has it, or if there is no band. Otherwise, the numbers of the
            band's channels that overlap it, which may be none.
        """
        numbers = {each.number for each in self.band}
        if not numbers or pin in numbers:
            return {pin}
        return self.overlapping([pin]) & numbers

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
        """Whether a link may have to be slowed, by a limit on channels or power, or by noise."""
        limits = (self.usable_channels, self.max_tx_power_dbm, self.noise_dbm)
        return any(limit is not None for limit in limits)

    @property
    def usable_channels(self) -> int | None:
        """The most channels that `max_channels` and the band allow, or `None` with no limit."""
        return min(filter(None, (self.max_channels, len(self.band))), default=None)

    @property
    def leaks(self) -> bool:
        """Whether adjacent channels interfere, which takes both a `band` and `leakage_db`."""
        return self.leakage_db is not None and bool(self.band)

    def _noise_mw(self, other_mw: ArrayLike) -> FloatArray:
        return np.maximum(0.0 if self.noise_dbm is None else from_db(self.noise_dbm), other_mw)

    def _column(self, name: str, rate_mbps: FloatArray) -> FloatArray:
        """Look up one column of the rate table for each of some rates."""
        values = np.full(np.shape(rate_mbps), np.nan)
        for rate in set(np.ravel(rate_mbps).tolist()):
            values[np.equal(rate_mbps, rate)] = getattr(self.rate(rate), name)
        return values
