"""What topologies and routings may ask of the physics, and the record of what they did ask.

Routes depend on antennas and propagation only through these answers. So they can serve another
method exactly when its physics gives the same ones.
"""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, index_pairs, to_db
from chanassign.model.links.link_set import LinkSet, links_on
from chanassign.model.links.ways import Ways, interface_rows, usable_ways
from chanassign.model.network.network import Network
from chanassign.model.physics.feasible_rates import best_rates_mbps, obstructed
from chanassign.model.physics.physics import Physics
from chanassign.pipeline.stages.hardware import with_radios

_BLOCK = 100_000  # Links that are worked out at a time.

_Question: TypeAlias = Callable[[Physics, LinkSet], NDArray[Any]]


class Query(NamedTuple):
    """What was asked, about which links and with what radios, and a digest of the answer."""

    question: _Question
    pairs: IntArray
    shared: IntArray
    radios: IntArray | None
    answer: bytes
    out_of_reach: bool  # Some of the links cannot close.


@attrs.define
class LinkQueries:
    """Answers questions about links that might be built.

    Attributes:
        radios: How many each site has been given for its links, if they follow from those.
    """

    physics: Physics
    radios: IntArray | None = None
    asked: list[Query] = attrs.Factory(list)
    _last: tuple[object, Any] = attrs.field(default=(None, None), init=False)  # Often asked again.

    def with_radios(self, radios: IntArray | None) -> "LinkQueries":
        """Return the queries for sites with these radios. They go into the same record."""
        physics = attrs.evolve(self.physics, network=with_radios(self.physics.network, radios))
        return self if radios is None else LinkQueries(physics, radios, self.asked)

    def has_signal(self, pairs: ArrayLike) -> BoolArray:
        """Shape (pairs,): whether any power at all would close each link."""
        return self._ask(_has_signal, pairs) > 0

    def is_obstructed(self, pairs: ArrayLike) -> BoolArray:
        """Shape (pairs,): whether each link has less clearance than is required."""
        return self._ask(obstructed, pairs) > 0

    def loss_db(self, pairs: ArrayLike) -> FloatArray:
        """Shape (pairs,): the path loss."""
        return self._ask(_loss_db, pairs)

    def capacity(self, pairs: ArrayLike, shared: ArrayLike = -1) -> FloatArray:
        """Shape (pairs,): the most that each link can carry, as a share of the top rate's."""
        return self._ask(_capacity, pairs, shared)

    @property
    def unit_mbps(self) -> float:
        """The capacity of the top rate."""
        return self.physics.radio.rate(self.physics.radio.rate_mbps).capacity_mbps

    def ways(self, network: Network, pairs: ArrayLike) -> Ways:
        """Return the ways to join these pairs that can close."""
        return usable_ways(network, pairs, self.capacity, self.unit_mbps)

    def agrees(self, queries: Iterable[Query]) -> bool:
        """Say whether this physics gives the answers that another gave."""
        return all(
            _digest(self.with_radios(radios)._ask(question, pairs, shared)) == answer
            for question, pairs, shared, radios, answer, _ in queries
        )

    def _ask(self, question: _Question, pairs: ArrayLike, shared: ArrayLike = -1) -> FloatArray:
        """Answer in blocks. From a site to itself, every answer is 0."""
        pairs, shared = index_pairs(np.array(pairs)), np.array(shared)
        if ((pairs < 0) | (pairs >= len(self.physics.network.nodes))).any():
            raise IndexError(f"{question.__name__.lstrip('_')}() takes pairs of node indexes")
        ways = Ways.of(self.physics.network, pairs, shared)
        if (key := (question, _digest(pairs), _digest(interface_rows(ways)))) != self._last[0]:
            answer, apart = np.zeros(len(ways)), np.flatnonzero(pairs[:, 0] != pairs[:, 1])
            for rows in (apart[top : top + _BLOCK] for top in range(0, len(apart), _BLOCK)):
                answer[rows] = question(self.physics, links_on(ways[rows], self.physics.radio))
            self._last = key, answer
            dead = question is _capacity and not answer.all()
            self.asked.append(Query(question, pairs, shared, self.radios, _digest(answer), dead))
        return np.array(self._last[1])


def _has_signal(physics: Physics, links: LinkSet) -> BoolArray:
    return np.isfinite(physics.tx_power_mw(links))


def _loss_db(physics: Physics, links: LinkSet) -> FloatArray:
    return -to_db(physics.link_path_gain(links))


def _capacity(physics: Physics, links: LinkSet) -> FloatArray:
    radio, best_mbps = physics.radio, best_rates_mbps(physics, links)
    capacity_mbps = radio.capacity_mbps(np.where(best_mbps > 0, best_mbps, radio.rate_mbps))
    return np.asarray(capacity_mbps * (best_mbps > 0) / radio.rate(radio.rate_mbps).capacity_mbps)


def _digest(answer: NDArray[Any]) -> bytes:
    return hashlib.sha256(answer.tobytes()).digest()
