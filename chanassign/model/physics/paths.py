"""`Paths`: the argument that a propagation model receives."""

from functools import cached_property
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from chanassign.base.arrays import Deferred, FloatArray, IntArray, evaluated, floats, ints
from chanassign.model.links.link_set import LinkSet
from chanassign.model.network.geo import distance_m
from chanassign.model.network.network import STAND_IN, Network

_LIGHT_M_PER_US = 299.792458


class Masts(NamedTuple):
    """The positions of some antennas. All arrays have one shape, but positions add an x, y axis."""

    node: IntArray
    position_m: FloatArray
    height_m: FloatArray
    ground_m: FloatArray

    @classmethod
    def of(cls, network: Network) -> Self:
        """Return the mast of every site."""
        height_m, ground_m = (floats(network.column(name)) for name in ("height_m", "ground_m"))
        return cls(np.arange(len(network.nodes)), network.positions_m, height_m, ground_m)

    @property
    def altitude_m(self) -> FloatArray:
        """The height of each antenna plus the height of its ground."""
        return self.ground_m + self.height_m

    def at(self, where: Any) -> Self:
        """Index the leading axes of every array."""
        return type(self)(*[values[where] for values in self])


@attrs.frozen(kw_only=True, eq=False)
class Paths:
    """The argument of a propagation model: some paths, each between two different sites.

    The model returns the path gain of each, as a power ratio in the shape of `distance_m`. Nodes
    and positions are computed only if they are read.

    Attributes:
        distance_m: The horizontal length of each path, which is above 0. It may have any shape.
        tx_height_m: The transmitter's height above the ground. It broadcasts to that shape.
        rx_height_m: The receiver's height above the ground. It broadcasts to that shape.
        frequency_mhz: The frequency, which is the same for all paths.
        network: The network that `tx_node` and `rx_node` refer to.
        seed: The seed of the plan. It is the same in every call, and in `verify`.
    """

    distance_m: FloatArray = attrs.field(converter=floats)
    tx_height_m: FloatArray = attrs.field(converter=floats)
    rx_height_m: FloatArray = attrs.field(converter=floats)
    frequency_mhz: float
    network: Network = attrs.field(default=STAND_IN, repr=False)
    seed: int = 0
    _tx_node: Deferred = attrs.field(default=0, repr=False)
    _rx_node: Deferred = attrs.field(default=1, repr=False)
    _tx_position_m: Deferred | None = attrs.field(default=None, repr=False)
    _rx_position_m: Deferred | None = attrs.field(default=None, repr=False)

    @property
    def wavelength_m(self) -> float:
        """The wavelength in free space."""
        return _LIGHT_M_PER_US / self.frequency_mhz

    @cached_property
    def tx_node(self) -> IntArray:
        """The index of each transmitting site, in the shape of `distance_m`."""
        return ints(evaluated(self._tx_node, self.distance_m.shape))

    @cached_property
    def rx_node(self) -> IntArray:
        """The index of each receiving site, in the shape of `distance_m`."""
        return ints(evaluated(self._rx_node, self.distance_m.shape))

    @cached_property
    def tx_position_m(self) -> FloatArray:
        """Each transmitter's position, in the shape of `distance_m` with a last axis of x and y."""
        if self._tx_position_m is not None:
            return floats(evaluated(self._tx_position_m, (*self.distance_m.shape, 2)))
        return floats(self.network.positions_m[self.tx_node])

    @cached_property
    def rx_position_m(self) -> FloatArray:
        """Each receiver's position, in the shape of `distance_m` with a last axis of x and y."""
        if self._rx_position_m is not None:
            return floats(evaluated(self._rx_position_m, (*self.distance_m.shape, 2)))
        if self.network is STAND_IN:
            return floats(self.tx_position_m + self.distance_m[..., None] * [0, 1])
        return floats(self.network.positions_m[self.rx_node])


def paths_between(tx: Masts, rx: Masts, frequency_mhz: float, network: Network, seed: int) -> Paths:
    """Return the paths between masts whose shapes broadcast together."""
    return Paths(
        distance_m=distance_m(tx.position_m, rx.position_m),
        tx_height_m=tx.height_m,
        rx_height_m=rx.height_m,
        frequency_mhz=frequency_mhz,
        network=network,
        seed=seed,
        tx_node=tx.node,
        rx_node=rx.node,
        tx_position_m=tx.position_m,
        rx_position_m=rx.position_m,
    )


def all_paths(tx: Masts, rx: Masts, frequency_mhz: float, network: Network, seed: int) -> Paths:
    """Return the paths from each of two or more transmitters to each receiver, shaped (rx, tx).

    A model is never asked for the path from a site to itself. The path from the next transmitter
    takes its place, and the caller discards that entry.
    """
    apart_m = distance_m(rx.position_m[:, None], tx.position_m)
    rows, columns = np.nonzero(rx.node[:, None] == tx.node)
    others = (columns + 1) % len(tx.node)
    apart_m[rows, columns] = apart_m[rows, others]

    def by_path(values: Any) -> Any:
        full = np.repeat(values[None], len(rx.node), axis=0)
        full[rows, columns] = values[others]
        return full

    return Paths(
        distance_m=apart_m,
        tx_height_m=tx.height_m if (tx.height_m == tx.height_m[0]).all() else by_path(tx.height_m),
        rx_height_m=rx.height_m[:, None],
        frequency_mhz=frequency_mhz,
        network=network,
        seed=seed,
        tx_node=lambda: by_path(tx.node),
        rx_node=rx.node[:, None],
        tx_position_m=lambda: by_path(tx.position_m),
        rx_position_m=rx.position_m[:, None],
    )


def masts_of(links: LinkSet) -> Masts:
    """Return the mast at each end of each link, with shape (links, 2)."""
    return Masts(links.nodes, links.position_m, links.height_m, links.ground_m)
