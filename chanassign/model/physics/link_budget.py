"""The link budget: the power that a link needs, the power that it uses, and what it can bear.

With A the product of both antennas' gains and the path gain, and M the margin:

    needed   P0 = least signal × M ÷ A
    power    P  = P0, or more if a refiner decided so; then the radio's minimum, and its next step
    budget   B  = min(P × A ÷ (M × required SIR) − noise, carrier-sense level)

These are the powers of each stream. The limits are on their sum, and at the peak of a pattern.
"""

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
    """The budgets of some links. It asks no plugin, so trying other rates or gains is cheap.

    Change any array with `attrs.evolve`. The results have the shape that they broadcast to.

    Attributes:
        gain: Shape (..., 2): of each end toward its partner.
        path_gain: In the weaker direction.
        decided_mw: The power that a refiner decided on, or 0.
        sector_gain: The peak gain of the sector that a link uses, or 0.
        noise_mw: What the scans show on its channel, or 0.
    """

    radio: Radio
    margin_db: float
    rate_mbps: FloatArray = attrs.field(converter=floats)
    gain: FloatArray = attrs.field(converter=floats)
    path_gain: FloatArray = attrs.field(converter=floats)
    decided_mw: FloatArray = attrs.field(converter=floats)
    sector_gain: FloatArray = attrs.field(default=np.zeros(()), converter=floats)
    noise_mw: FloatArray = attrs.field(default=np.zeros(()), converter=floats)
    # From `gain` to the gain at each pattern's peak. Only a limit on radiated power calls it.
    _peak_gain: Callable[[FloatArray], FloatArray] = attrs.field(default=floats, repr=False)

    @cached_property
    def least_signal_mw(self) -> FloatArray:
        """The signal that each link needs, before the margin."""
        return self.radio.least_signal_mw(self.rate_mbps, self.noise_mw)

    @cached_property
    def needed_mw(self) -> FloatArray:
        """The least power that closes each link. Infinite where no signal arrives."""
        wanted_mw = self.least_signal_mw * from_db(self.margin_db)
        with np.errstate(divide="ignore", over="ignore"):
            return floats(wanted_mw / (self.gain.prod(axis=-1) * self.path_gain))

    @cached_property
    def tx_power_mw(self) -> FloatArray:
        """The power at which both ends transmit."""
        power_mw, radio = np.maximum(self.needed_mw, self.decided_mw), self.radio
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
        radio, nominal = self.radio, float(from_db(self.radio.streams_db))
        lowest_dbm = -np.inf if radio.min_tx_power_dbm is None else radio.min_tx_power_dbm
        at_lowest = self.tx_power_mw <= from_db(lowest_dbm + ROUNDING_DB)
        return floats(self.tx_power_mw * np.where(at_lowest, nominal, max(nominal, radio.streams)))

    @property
    def eirp_mw(self) -> FloatArray:
        """The most that either end radiates in any direction."""
        highest = np.maximum(self._peak_gain(self.gain).max(axis=-1), self.sector_gain)
        return np.asarray(self.total_power_mw * np.where(highest > 0, highest, 1.0))

    @property
    def shared_eirp_mw(self) -> FloatArray:
        """The power that a link's sector radiates at its peak, or 0."""
        return np.asarray(
            np.where(self.sector_gain > 0, self.total_power_mw, 0.0) * self.sector_gain
        )

    @property
    def signal_mw(self) -> FloatArray:
        """The wanted signal, less the margin. At the needed power, that is the least signal."""
        with np.errstate(invalid="ignore"):
            surplus = np.fmax(self.tx_power_mw / self.needed_mw, 1.0)
        return np.asarray(self.least_signal_mw * surplus)

    @property
    def budget_mw(self) -> FloatArray:
        """The interference that each link can bear. At 0 or less, noise alone defeats it."""
        return self.radio.budget_mw(self.rate_mbps, self.signal_mw, self.noise_mw)

    def excess_db(self, channel: Channel | None = None) -> FloatArray:
        """Return how far each link is over the limits of the radio and of a channel.

        A link can run where this is at most 0 and its budget is above 0.
        """
        excess_db = np.where(np.isfinite(self.tx_power_mw), -np.inf, np.inf)
        for limit in power_limits(self, channel):
            excess_db = np.maximum(excess_db, limit.power_dbm - limit.most_dbm - ROUNDING_DB)
        return excess_db

    def at_rates(self, rate_mbps: ArrayLike) -> Self:
        """Return the budgets at each of some rates, which form a new first axis."""
        return attrs.evolve(self, rate_mbps=np.reshape(rate_mbps, (-1, *[1] * self.path_gain.ndim)))


def budget_of(
    links: LinkSet,
    radio: Radio,
    margin_db: float,
    gain: FloatArray,
    path_gain: FloatArray,
    peak_gain: Callable[[], FloatArray],
) -> LinkBudget:
    """Return the budget of some links. The peaks hold only for these gains, and not for others."""
    shared = links.end_on_sector
    return LinkBudget(
        radio=radio,
        margin_db=margin_db,
        rate_mbps=links.rate_mbps,
        gain=gain,
        path_gain=path_gain,
        decided_mw=np.zeros(len(links)) if links.tx_power_mw is None else links.tx_power_mw,
        sector_gain=(peak_gain() * shared).max(axis=1) if shared.any() else 0.0,
        noise_mw=0.0 if links.noise_mw is None else links.noise_mw,
        peak_gain=lambda asked: peak_gain() if asked is gain else asked,
    )


class PowerLimit(NamedTuple):
    """What a limit is on, each link's power there, what sets the limit, and its value."""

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
