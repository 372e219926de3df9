"""A plan in the making: the decisions alone, as arrays."""

from typing import Self

import attrs
import numpy as np

from chanassign.model.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    floats,
    index_pairs,
    ints,
)
from chanassign.model.links import LinkSet
from chanassign.model.network import Network
from chanassign.model.radio import Radio


@attrs.frozen(kw_only=True, eq=False)
class Draft:
    """What a refiner takes and returns. The core derives powers, SIR and bounds from it.

    Attributes:
        network: The sites, with the bearings at which their arrays are to be mounted.
        pairs: Shape (links, 2): node indexes, the sending end first.
        flow_mbps: Shape (links,).
        rate_mbps: Shape (links,).
        channel: Shape (links,): numbers from 1.
    """

    network: Network
    pairs: IntArray = attrs.field(converter=index_pairs)
    flow_mbps: FloatArray = attrs.field(converter=floats)
    rate_mbps: FloatArray = attrs.field(converter=floats)
    channel: IntArray = attrs.field(converter=ints)

    @property
    def throughput_mbps(self) -> float:
        """The traffic that reaches the gateways."""
        return float(self.flow_mbps[self.network.is_gateway[self.pairs[:, 1]]].sum())

    def links(self, radio: Radio) -> LinkSet:
        """Return the links, each at its channel's frequency if `radio` has that channel."""
        frequency_of = {channel.number: channel.frequency_mhz for channel in radio.band}
        frequency_mhz = [frequency_of.get(int(each), radio.frequency_mhz) for each in self.channel]
        return LinkSet.between(
            self.network, self.pairs, rate_mbps=self.rate_mbps, frequency_mhz=frequency_mhz
        )

    def with_flows(self, signed_mbps: FloatArray, keep: BoolArray | bool = False) -> Self:
        """Return the draft with these flows, turning each link whose flow is negative.

        Links with no flow are dropped, except where `keep` is true.
        """
        stays = (signed_mbps != 0) | keep
        pairs = np.where(signed_mbps[:, None] < 0, self.pairs[:, ::-1], self.pairs)
        return attrs.evolve(
            self,
            pairs=pairs[stays],
            flow_mbps=np.abs(signed_mbps)[stays],
            rate_mbps=self.rate_mbps[stays],
            channel=self.channel[stays],
        )
