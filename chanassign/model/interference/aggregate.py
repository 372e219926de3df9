"""Aggregate interference: what each link receives from its own channel and from adjacent ones."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.model.interference.conflicts import channel_members
from chanassign.model.links.cells import cell_loads
from chanassign.model.links.link_set import LinkSet
from chanassign.model.network.radio import Radio
from chanassign.model.physics.physics import Physics


class ChannelInterference(NamedTuple):
    """The interference matrix of the links on one channel.

    Attributes:
        victims: The indexes of the links on the channel.
        sources: The indexes of the interferers: the same links, and then those that leak into it.
        amount: Shape (victims, sources): the interference, which is 0 within a cell.
    """

    victims: IntArray
    sources: IntArray
    amount: FloatArray

    @property
    def leaked(self) -> BoolArray:
        """Shape (sources,): whether each interferer is on another channel."""
        return np.arange(len(self.sources)) >= len(self.victims)

    def totals(self, cell: IntArray, among: BoolArray | bool = True) -> FloatArray:
        """Sum each victim's interference, counting each interfering cell by its strongest link.

        `cell` has the cell of every link in the plan, and `among` marks the interferers to count.
        """
        amount = np.where(among, self.amount, 0.0)
        return np.asarray(cell_loads(amount, self.victims, cell[self.sources]).sum(axis=1))

    def cell_totals(self, cell: IntArray) -> FloatArray:
        """Return the total of each victim's cell: its row sum in the matrix between cells."""
        own = cell[self.victims]
        sums = cell_loads(self.amount, own, cell[self.sources]).sum(axis=1)
        return np.asarray(sums[np.unique(own, return_inverse=True)[1]])


def heard(
    between: Callable[..., FloatArray], links: LinkSet, channel: IntArray, radio: Radio
) -> Iterator[ChannelInterference]:
    """Yield the interference matrix of each channel, with shape (victims, interferers).

    The interferers are the co-channel links, and then the links on adjacent channels, scaled by
    their leakage. The links of one sector never transmit together, so their entries are 0.

    Args:
        between: `physics.received_mw` for milliwatts, or `physics.load` for fractions of the
            interference that each victim tolerates.
        links: The links, each at the frequency of its channel.
        channel: Shape (links,): the channel number of each link.
        radio: The radio, which gives the leakage between channels.

    Yields:
        A named tuple for each channel. Its `victims` and `sources` (the interferers) are indexes
        into `links`, and `amount` is the matrix. A channel with one link and no leakage is skipped.
    """
    cell = links.cell
    for victims in channel_members(channel):
        number = channel[victims[0]]
        leak = np.zeros(0)
        if radio.leaks:
            leak = radio.leak(number, channel) * (channel != number)
        leaking = np.flatnonzero(leak)
        if len(victims) + len(leaking) == 1:
            continue
        own = links[victims]
        amount = between(own, own)
        if len(leaking):
            leaked = between(own, links[leaking], isolated=True) * leak[leaking]
            amount = np.hstack([amount, leaked])
        sources = np.append(victims, leaking)
        amount[cell[victims, None] == cell[sources]] = 0.0
        yield ChannelInterference(victims, sources, amount)


def borne_loads(physics: Physics, links: LinkSet, channel: IntArray) -> FloatArray:
    """Compute the aggregate normalized interference on each link, as `verify` judges it.

    Unlike `total_loads`, this counts leakage, and treats the links of a sector as one cell.

    Args:
        physics: The physics, which gives the loads and the leakage between channels.
        links: The links, each at the frequency of its channel.
        channel: Shape (links,): the channel number of each link.

    Returns:
        Shape (links,): the total load on each link's cell. All links can transmit at once if every
        total is below 1.
    """
    totals = np.zeros(len(links))
    cell = links.cell
    for each in heard(physics.load, links, channel, physics.radio):
        totals[each.victims] = each.cell_totals(cell)
    return totals


def channel_loads(physics: Physics, links: LinkSet, channel: IntArray) -> FloatArray:
    """Return the load matrix of some links as they hear each other on their channels.

    Args:
        physics: Gives the loads, and the leakage between channels.
        links: The links, each at the frequency of its channel.
        channel: Shape (links,): the number of each one's channel.

    Returns:
        Shape (victims, interferers). It is 0 between channels that do not leak. It is infinite on
        the diagonal and between the links of one sector, which cannot transmit at the same time.
    """
    load = np.zeros((len(links), len(links)))
    for each in heard(physics.load, links, channel, physics.radio):
        load[np.ix_(each.victims, each.sources)] = each.amount
    load[links.cell[:, None] == links.cell] = np.inf
    return load
