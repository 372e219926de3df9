"""The setups that the throughput bound ranges over: each way to build a link, at each of its rates.

Where the channels of a band differ, a setup gets the best of each property over the channels that
it can use: the least load and the most free airtime. Leakage between channels is left out. Both
relaxations can only raise the bound.
"""

from typing import Self

import attrs
import numpy as np

from chanassign import LinkSet, Physics, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, excess_db
from chanassign_exact.band import distinct_channels, tuned_to


@attrs.frozen(kw_only=True, eq=False)
class Setups:
    """A table of links that might be built, each with its rate, power and antenna settings.

    Attributes:
        links: A row for each setup.
        usable: Shape (setups, channels): where in `distinct_channels` each one can run.
    """

    physics: Physics
    links: LinkSet
    usable: BoolArray

    @classmethod
    def around(cls, built: LinkSet, candidates: IntArray, physics: Physics, slowed: bool) -> Self:
        """Return every way to build the candidates, at the least power; and the built links.

        Args:
            built: The links of a plan. Each is included just as the plan sets it up.
            candidates: Shape (candidates, 2): pairs of site indexes.
            physics: The plan's.
            slowed: Include every rate, and not only the best one on each channel. That is also
                done if some built link runs below its best rate.
        """
        network, radio = built.network or physics.network, physics.radio
        ways, rates_mbps = Ways.between(network, candidates), _rates_fastest_first(physics)
        links = LinkSet.between(
            network,
            ways.pairs,
            rate_mbps=radio.rate_mbps,
            frequency_mhz=radio.frequency_mhz,
            sector=ways.sector,
        )
        closes = _closes(ways, links, rates_mbps, physics)
        best = closes & (closes.cumsum(axis=0) == 1)
        listed = cls._of(physics, links, rates_mbps, best)
        if slowed or not listed._has_rates_of(built).all():
            listed = cls._of(physics, links, rates_mbps, closes)
        return listed._with_links(built[~listed.includes(built)])

    def __len__(self) -> int:
        return len(self.links)

    @property
    def ways(self) -> Ways:
        """The setups as ways, each with its capacity in Mbit/s."""
        return self._ways_of(self.links)

    @property
    def has_own_decisions(self) -> bool:
        """Whether some setup has a power or antenna settings that a refiner chose."""
        return not _is_plain(self.links).all()

    @property
    def free_share(self) -> FloatArray:
        """Shape (setups, channels): the time that other networks leave; 0 where it cannot run."""
        radio = self.physics.radio
        if (spectrum := self.ways.network.spectrum(radio)) is None:
            return self.usable.astype(np.float64)
        free = [spectrum.free_share(self.links.nodes, each.number) for each in radio.band]
        return np.asarray(np.column_stack(free) * self.usable)

    def least_load(self) -> FloatArray:
        """Return the load matrix, with each entry at its least over the channels of both links."""
        least = np.full((len(self), len(self)), np.inf)
        for channel, usable in zip(distinct_channels(self.physics), self.usable.T, strict=True):
            block = np.ix_(usable, usable)
            load = self.physics.load(tuned_to(channel, self.links[usable], self.physics))
            least[block] = np.minimum(least[block], load)
        return least

    def includes(self, links: LinkSet) -> BoolArray:
        """Mark the links that are in the table, with no power or setting of their own."""
        return _is_plain(links) & self._has_rates_of(links)

    @classmethod
    def _of(cls, physics: Physics, links: LinkSet, rates: FloatArray, usable: BoolArray) -> Self:
        """Make a row for each rate and link that is usable on some channel."""
        rate, row = np.nonzero(usable.any(axis=2))
        links = attrs.evolve(links[row], rate_mbps=rates[rate])
        return cls(physics=physics, links=links, usable=usable[rate, row])

    def _ways_of(self, links: LinkSet) -> Ways:
        capacity_mbps = self.physics.radio.capacity_mbps(links.rate_mbps)
        return Ways.of(
            links.network or self.physics.network, links.nodes, links.sector, capacity_mbps
        )

    def _has_rates_of(self, links: LinkSet) -> BoolArray:
        """Mark the links whose way the table has at the same rate, on the same channel."""
        found = np.zeros(len(links), dtype=np.bool_)
        on_channel = np.column_stack(
            [
                links.frequency_mhz == (each.frequency_mhz if each else links.frequency_mhz)
                for each in distinct_channels(self.physics)
            ]
        )
        for rate_mbps in np.intersect1d(links.rate_mbps, self.links.rate_mbps):
            asked, rows = links.rate_mbps == rate_mbps, self.links.rate_mbps == rate_mbps
            row = self._ways_of(links[asked]).places(self.ways[rows])
            found[asked] = (row >= 0) & (self.usable[rows][row] & on_channel[asked]).any(axis=1)
        return found

    def _with_links(self, extra: LinkSet) -> Self:
        """Add links that may have powers and settings of their own, and may use any channel."""
        if not len(extra):
            return self

        def after_zeros(values: FloatArray) -> FloatArray:
            return np.concatenate([np.zeros((len(self), *values.shape[1:])), values])

        links = LinkSet.between(
            self.ways.network,
            np.concatenate([self.links.nodes, extra.nodes]),
            rate_mbps=np.append(self.links.rate_mbps, extra.rate_mbps),
            frequency_mhz=self.physics.radio.frequency_mhz,
            tx_power_mw=None if extra.tx_power_mw is None else after_zeros(extra.tx_power_mw),
            settings={name: after_zeros(values) for name, values in extra.settings.items()},
            sector=np.append(self.ways.sector, self._ways_of(extra).sector),
        )
        anywhere = np.ones((len(extra), self.usable.shape[1]), dtype=np.bool_)
        return attrs.evolve(self, links=links, usable=np.concatenate([self.usable, anywhere]))


def _is_plain(links: LinkSet) -> BoolArray:
    """Mark the links that have just the power that they need, and no antenna settings."""
    plain = np.ones(len(links), dtype=np.bool_)
    if links.tx_power_mw is not None:
        plain &= links.tx_power_mw == 0
    for values in links.settings.values():
        plain &= ~values.any(axis=(1, 2))
    return plain


def _rates_fastest_first(physics: Physics) -> FloatArray:
    """Return the radio's rate, and the slower ones in its table."""
    top = physics.radio.rate(physics.radio.rate_mbps)
    slower = [each for each in physics.radio.rates if each.capacity_mbps < top.capacity_mbps]
    slower.sort(key=lambda each: -each.capacity_mbps)
    return np.array([each.rate_mbps for each in (top, *slower)], dtype=np.float64)


def _closes(ways: Ways, links: LinkSet, rates_mbps: FloatArray, physics: Physics) -> BoolArray:
    """Shape (rates, ways, channels): where a link keeps to the limits on power, and to the pins."""
    band = physics.radio.band
    if not band:
        return (excess_db(physics, links, rates_mbps) <= 0)[:, :, None]
    closes = np.dstack([excess_db(physics, links, rates_mbps, [each]) <= 0 for each in band])
    return closes & ~ways.barred(physics.radio, [each.number for each in band])
