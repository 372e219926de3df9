"""The link budget: the power that a link needs and uses, and the interference that it tolerates."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import FloatArray, floats, from_db, to_db
from chanassign.model.links.link_set import LinkSet
from chanassign.model.network.radio import Channel, Radio

ROUNDING_DB = 1e-9  # A power this close to a step or a limit is at it.


@attrs.frozen(kw_only=True, eq=False)
class LinkBudget:
    """The link budgets of some links: their transmit powers, signals and interference thresholds.

    With A for the product of both antenna gains and the path gain, and M for the margin::

        needed_mw   = least_signal_mw × M ÷ A
        tx_power_mw = max(needed_mw, decided_mw, the radio's minimum), rounded up to its step
        budget_mw   = min(tx_power_mw × A ÷ (M × required SIR) − noise, carrier-sense level)

    These are the powers of each spatial stream. The limits apply to the sum over the streams.

    Get one from `Physics.link_budget`. It calls no plugin, so it is cheap to try other rates, gains
    or powers: change any array with `attrs.evolve`. The arrays usually have shape (links,), and the
    results have the shape that they broadcast to.

    Attributes:
        radio: The radio settings, which give the thresholds and the limits.
        margin_db: The fade margin M.
        rate_mbps: The data rate of each link.
        gain: Shape (..., 2): the antenna gain of each end toward the other, as a power ratio.
        path_gain: The path gain of each link in its weaker direction, as a power ratio.
        decided_mw: The power that a refiner chose for each link, or 0.
        sector_gain: The peak gain of the sector that each link uses, or 0 if it uses none.
        noise_mw: The noise that the scans show on each link's channel, or 0.
    """

    radio: Radio
    margin_db: float
    rate_mbps: FloatArray = attrs.field(converter=floats)
    gain: FloatArray = attrs.field(converter=floats)
    path_gain: FloatArray = attrs.field(converter=floats)
    decided_mw: FloatArray = attrs.field(converter=floats)
    sector_gain: FloatArray = attrs.field(default=np.zeros(()), converter=floats)
    noise_mw: FloatArray = attrs.field(default=np.zeros(()), converter=floats)
    # Maps `gain` to the gain at each pattern's peak. That is costly, and only EIRP needs it.
    _peak_gain: Callable[[FloatArray], FloatArray] = attrs.field(default=floats, repr=False)

    @cached_property
    def least_signal_mw(self) -> FloatArray:
        """The received power that each link needs, before the margin is added."""
        return self.radio.least_signal_mw(self.rate_mbps, self.noise_mw)

    @cached_property
    def needed_mw(self) -> FloatArray:
        """The least transmit power that closes each link. It is infinite if no signal arrives."""
        wanted_mw = self.least_signal_mw * from_db(self.margin_db)
        with np.errstate(divide="ignore", over="ignore"):
            return floats(wanted_mw / (self.gain.prod(axis=-1) * self.path_gain))

    @cached_property
    def tx_power_mw(self) -> FloatArray:
        """The power at which both ends of each link transmit, on each stream."""
        radio = self.radio
        power_mw = np.maximum(self.needed_mw, self.decided_mw)
        if radio.min_tx_power_dbm is not None:
            power_mw = np.maximum(power_mw, from_db(radio.min_tx_power_dbm))
        if step_db := radio.tx_power_step_db:
            steps = np.ceil((to_db(power_mw) - ROUNDING_DB) / step_db)
            power_mw = np.maximum(from_db(steps * step_db), self.needed_mw)
        return floats(power_mw)

    @property
    def total_power_mw(self) -> FloatArray:
        """The power of all streams together, which the limits apply to.

        A link at the radio's lowest power cannot step down, so it is judged by the nominal
        `Radio.streams_db`: 3 dB for two streams. Any other link must also fit the exact 3.01 dB.
        """
        radio = self.radio
        nominal = float(from_db(radio.streams_db))
        lowest_dbm = -np.inf if radio.min_tx_power_dbm is None else radio.min_tx_power_dbm
        at_lowest = self.tx_power_mw <= from_db(lowest_dbm + ROUNDING_DB)
        return floats(self.tx_power_mw * np.where(at_lowest, nominal, max(nominal, radio.streams)))

    @property
    def eirp_mw(self) -> FloatArray:
        """The EIRP of each link: the most that either end radiates in any direction."""
        highest = np.maximum(self._peak_gain(self.gain).max(axis=-1), self.sector_gain)
        return np.asarray(self.total_power_mw * np.where(highest > 0, highest, 1.0))

    @property
    def shared_eirp_mw(self) -> FloatArray:
        """The EIRP of each link's sector at the peak of its pattern, or 0 if it uses no sector."""
        return np.asarray(
            np.where(self.sector_gain > 0, self.total_power_mw, 0.0) * self.sector_gain
        )

    @property
    def signal_mw(self) -> FloatArray:
        """The received signal, less the margin. At the needed power, it is `least_signal_mw`."""
        with np.errstate(invalid="ignore"):
            surplus = np.fmax(self.tx_power_mw / self.needed_mw, 1.0)
        return np.asarray(self.least_signal_mw * surplus)

    @property
    def budget_mw(self) -> FloatArray:
        """The interference threshold of each link. At 0 or less, noise alone breaks the link."""
        return self.radio.budget_mw(self.rate_mbps, self.signal_mw, self.noise_mw)

    def excess_db(self, channel: Channel | None = None) -> FloatArray:
        """Compute how far each link's power is over the tightest limit.

        Args:
            channel: A channel whose limits apply too. By default only the radio's limit applies.

        Returns:
            The excess in dB. It is minus infinity with no limit, and infinity if no signal arrives.
            A link can run if this is at most 0 and its `budget_mw` is above 0.
        """
        excess_db = np.where(np.isfinite(self.tx_power_mw), -np.inf, np.inf)
        for limit in power_limits(self, channel):
            excess_db = np.maximum(excess_db, limit.power_dbm - limit.most_dbm - ROUNDING_DB)
        return excess_db

    def at_rates(self, rate_mbps: ArrayLike) -> Self:
        """Evaluate every link at each of several data rates.

        Args:
            rate_mbps: Shape (rates,): rates from the radio's table.

        Returns:
            Link budgets whose results have a new first axis, as in (rates, links).
        """
        return attrs.evolve(self, rate_mbps=np.reshape(rate_mbps, (-1, *[1] * self.path_gain.ndim)))


def budget_of(
    links: LinkSet,
    radio: Radio,
    margin_db: float,
    gain: FloatArray,
    path_gain: FloatArray,
    peak_gain: Callable[[], FloatArray],
) -> LinkBudget:
    """Return the link budgets of some links.

    `peak_gain` is used only with this `gain`. Gains that replace it count as their own peaks.
    """
    on_sector = links.end_on_sector
    return LinkBudget(
        radio=radio,
        margin_db=margin_db,
        rate_mbps=links.rate_mbps,
        gain=gain,
        path_gain=path_gain,
        decided_mw=np.zeros(len(links)) if links.tx_power_mw is None else links.tx_power_mw,
        sector_gain=(peak_gain() * on_sector).max(axis=1) if on_sector.any() else 0.0,
        noise_mw=0.0 if links.noise_mw is None else links.noise_mw,
        peak_gain=lambda asked: peak_gain() if asked is gain else asked,
    )


class PowerLimit(NamedTuple):
    """One limit on power, with the words that describe it in a message.

    Attributes:
        what: The quantity that is limited, such as "its power".
        power_dbm: The value of that quantity for each link.
        source: What imposes the limit, such as "channel 36 allows".
        most_dbm: The limit.
    """

    what: str
    power_dbm: FloatArray
    source: str
    most_dbm: float


def power_limits(budget: LinkBudget, channel: Channel | None) -> Iterator[PowerLimit]:
    """Yield the limits of the radio, and of a channel."""
    if (most_dbm := budget.radio.max_tx_power_dbm) is not None:
        yield PowerLimit("its power", to_db(budget.total_power_mw), "a radio gives", most_dbm)
    if channel is None:
        return
    source = f"channel {channel.number} allows"
    if (most_dbm := channel.max_tx_power_dbm) is not None:
        yield PowerLimit(
            "the power into the antenna", to_db(budget.total_power_mw), source, most_dbm
        )
    if budget.radio.openwrt and (most_dbm := channel.max_openwrt_power_dbm) is not None:
        cut = f"on channel {channel.number}, OpenWrt sends at most"
        yield PowerLimit("its power", to_db(budget.total_power_mw), cut, most_dbm)
    if (most_dbm := channel.max_eirp_dbm) is not None:
        what = "the power radiated at the antenna's peak"
        yield PowerLimit(what, to_db(budget.eirp_mw), source, most_dbm)
    if (most_dbm := channel.max_shared_eirp_dbm) is not None and budget.sector_gain.any():
        what = "the power that its sector radiates"
        yield PowerLimit(what, to_db(budget.shared_eirp_mw), source, most_dbm)
