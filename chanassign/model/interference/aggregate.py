"""What each link of a plan hears: its own channel, and those that leak into it."""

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
    """What the links of one channel take from others. Within a cell, they take turns.

    Attributes:
        victims: The indexes of the links on the channel.
        sources: Those of the links that they hear: the same ones, and then any that leak.
        amount: Shape (victims, sources).
    """

    victims: IntArray
    sources: IntArray
    amount: FloatArray

    @property
    def leaked(self) -> BoolArray:
        """Shape (sources,): whether each is on another channel."""
        return np.arange(len(self.sources)) >= len(self.victims)

    def totals(self, cell: IntArray, among: BoolArray | bool = True) -> FloatArray:
        """Shape (victims,): the sum over the sources' cells, each by its loudest link."""
        amount = np.where(among, self.amount, 0.0)
        return np.asarray(cell_loads(amount, self.victims, cell[self.sources]).sum(axis=1))

    def cell_totals(self, cell: IntArray) -> FloatArray:
        """Shape (victims,): the row sum of each one's cell, in the matrix between cells."""
        own = cell[self.victims]
        sums = cell_loads(self.amount, own, cell[self.sources]).sum(axis=1)
        return np.asarray(sums[np.unique(own, return_inverse=True)[1]])


def heard(
    between: Callable[..., FloatArray], links: LinkSet, channel: IntArray, radio: Radio
) -> Iterator[ChannelInterference]:
    """Yield what each channel hears. `between` is a physics' `load` or its `received_mw`."""
    cell = links.cell
    for victims in channel_members(channel):
        number = channel[victims[0]]
        leak = radio.leak(number, channel) * (channel != number) if radio.leaks else np.zeros(0)
        leaking = np.flatnonzero(leak)
        if len(victims) + len(leaking) == 1:
            continue
        own = links[victims]
        amount = between(own, own)
        if len(leaking):
            amount = np.hstack(
                [amount, between(own, links[leaking], isolated=True) * leak[leaking]]
            )
        sources = np.append(victims, leaking)
        amount[cell[victims, None] == cell[sources]] = 0.0
        yield ChannelInterference(victims, sources, amount)


def borne_loads(physics: Physics, links: LinkSet, channel: IntArray) -> FloatArray:
    """Return the total load on each link's cell, leakage included. Valid means all below 1."""
    totals, cell = np.zeros(len(links)), links.cell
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
