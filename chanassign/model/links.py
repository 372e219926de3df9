"""Links as arrays: the form in which physics and interference models see them."""

from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.model.arrays import FloatArray, IntArray, floats, index_pairs, ints
from chanassign.model.network import Network


def bearing_deg(origin_m: FloatArray, toward_m: FloatArray) -> FloatArray:
    """Return the bearing between positions (last axis x, y), clockwise from north."""
    east, north = toward_m[..., 0] - origin_m[..., 0], toward_m[..., 1] - origin_m[..., 1]
    return np.asarray(np.degrees(np.arctan2(east, north)))


def distance_m(origin_m: FloatArray, toward_m: FloatArray) -> FloatArray:
    """Return the distance between positions (last axis x, y)."""
    east, north = toward_m[..., 0] - origin_m[..., 0], toward_m[..., 1] - origin_m[..., 1]
    return np.asarray(np.sqrt(east * east + north * north))


@attrs.frozen(kw_only=True, eq=False)
class LinkSet:
    """Some links of one network. An axis of length 2 holds the two ends of each link.

    Attributes:
        nodes: Shape (links, 2), node indexes.
        position_m: Shape (links, 2, 2), x and y of each end.
        height_m: Shape (links, 2).
        elements: Shape (links, 2).
        axis_bearing_deg: Shape (links, 2), from the y axis, like every bearing here.
        rate_mbps: Shape (links,).
        frequency_mhz: Shape (links,).
    """

    nodes: IntArray = attrs.field(converter=ints)
    position_m: FloatArray = attrs.field(converter=floats)
    height_m: FloatArray = attrs.field(converter=floats)
    elements: IntArray = attrs.field(converter=ints)
    axis_bearing_deg: FloatArray = attrs.field(converter=floats)
    rate_mbps: FloatArray = attrs.field(converter=floats)
    frequency_mhz: FloatArray = attrs.field(converter=floats)

    @classmethod
    def between(
        cls, network: Network, pairs: ArrayLike, *, rate_mbps: ArrayLike, frequency_mhz: ArrayLike
    ) -> Self:
        """Build the links that join `pairs` of node indexes."""
        ends = index_pairs(pairs)
        return cls(
            nodes=ends,
            position_m=network.positions_m[ends],
            height_m=np.array([node.height_m for node in network.nodes])[ends],
            elements=np.array([node.elements for node in network.nodes])[ends],
            axis_bearing_deg=np.array(
                [n.axis_bearing_deg + n.axis_north_deg for n in network.nodes]
            )[ends],
            rate_mbps=np.broadcast_to(rate_mbps, len(ends)),
            frequency_mhz=np.broadcast_to(frequency_mhz, len(ends)),
        )

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, which: slice | ArrayLike) -> Self:
        """Select links with a slice, a mask or a list of indexes."""
        fields = attrs.asdict(self, recurse=False)
        return type(self)(**{name: values[which] for name, values in fields.items()})

    @property
    def length_m(self) -> FloatArray:
        """Shape (links,)."""
        return distance_m(self.position_m[:, 0], self.position_m[:, 1])

    @property
    def beam_bearing_deg(self) -> FloatArray:
        """Shape (links, 2): the bearing from each end to its partner."""
        return bearing_deg(self.position_m, self.position_m[:, ::-1])
