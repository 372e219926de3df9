"""What the first stages may ask of the physics, and the record of what they did ask.

Routes depend on antennas and propagation only through these answers. So they can serve another
method exactly when its physics gives the same ones.
"""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from chanassign.model.arrays import BoolArray, FloatArray, IntArray, index_pairs, to_db
from chanassign.model.links import LinkSet
from chanassign.model.network import Network
from chanassign.model.physics import Physics

_BLOCK = 100_000  # Links that are worked out at a time.


@attrs.frozen(eq=False)
class Question:
    """The name of a method of `Survey`, its argument, and a digest of its answer."""

    subject: str
    pairs: IntArray
    answer: bytes


@attrs.define
class Survey:
    """Answers questions about links that might be built."""

    network: Network
    physics: Physics
    asked: list[Question] = attrs.Factory(list)

    def has_signal(self, pairs: ArrayLike) -> BoolArray:
        """Shape (pairs,): whether any power at all would close each link."""
        return self._ask("has_signal", pairs)

    def loss_db(self, pairs: ArrayLike) -> FloatArray:
        """Shape (pairs,): the path loss."""
        return self._ask("loss_db", pairs)

    def capacity(self, pairs: ArrayLike) -> FloatArray:
        """Shape (pairs,): the most that each link can carry, as a share of the top rate's."""
        return self._ask("capacity", pairs)

    def agrees(self, questions: Iterable[Question]) -> bool:
        """Say whether this physics gives the answers that another gave."""
        return all(
            _digest(self._answer(each.subject, each.pairs)) == each.answer for each in questions
        )

    def _ask(self, subject: str, pairs: ArrayLike) -> NDArray[Any]:
        ends = index_pairs(np.array(pairs))
        if ((ends < 0) | (ends >= len(self.network.nodes))).any():
            raise IndexError(f"{subject}() takes pairs of node indexes")
        answer = self._answer(subject, ends)
        self.asked.append(Question(subject, ends, _digest(answer)))
        return answer

    def _answer(self, subject: str, pairs: IntArray) -> NDArray[Any]:
        """Answer in blocks. From a site to itself, every answer is 0."""
        radio, apart = self.physics.radio, pairs[:, 0] != pairs[:, 1]
        blocks = (
            LinkSet.between(
                self.network, some, rate_mbps=radio.rate_mbps, frequency_mhz=radio.frequency_mhz
            )
            for some in np.array_split(pairs[apart], 1 + len(pairs) // _BLOCK)
        )
        work_out, dtype = _ANSWERS[subject]
        answer: NDArray[Any] = np.zeros(len(pairs), dtype)
        if apart.any():
            answer[apart] = np.concatenate([work_out(self.physics, links) for links in blocks])
        return answer


def _has_signal(physics: Physics, links: LinkSet) -> BoolArray:
    return np.isfinite(physics.tx_power_mw(links))


def _loss_db(physics: Physics, links: LinkSet) -> FloatArray:
    return -to_db(physics.link_path_gain(links))


def _capacity(physics: Physics, links: LinkSet) -> FloatArray:
    radio, best = physics.radio, np.zeros(len(links))
    rates = np.array([rate.rate_mbps for rate in radio.rates], dtype=np.float64)
    share = radio.capacity_mbps(rates)[:, None] / radio.rate(radio.rate_mbps).capacity_mbps
    for channel in radio.band or (None,):
        if channel is not None:
            links = attrs.evolve(links, frequency_mhz=np.full(len(links), channel.frequency_mhz))
        budget = physics.link_budget(links).at_rates(rates)
        closes = (budget.excess_db(channel) <= 0) & (budget.budget_mw > 0) & (share <= 1)
        best = np.maximum(best, (share * closes).max(axis=0))
    return best


def _digest(answer: NDArray[Any]) -> bytes:
    return hashlib.sha256(answer.tobytes()).digest()


_ANSWERS: dict[str, tuple[Callable[[Physics, LinkSet], Any], type]] = {
    "has_signal": (_has_signal, np.bool_),
    "loss_db": (_loss_db, np.float64),
    "capacity": (_capacity, np.float64),
}
