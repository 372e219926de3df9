"""What the first stages may ask of the physics, and the record of what they did ask.

Routes depend on antennas and propagation only through these answers. So they can serve another
method exactly when its physics gives the same ones.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from chanassign.model.arrays import BoolArray, IntArray, index_pairs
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

    def agrees(self, questions: Iterable[Question]) -> bool:
        """Say whether this physics gives the answers that another gave."""
        return all(
            _digest(self._answer(each.subject, each.pairs)) == each.answer for each in questions
        )

    def _ask(self, subject: str, pairs: ArrayLike) -> NDArray[Any]:
        ends = index_pairs(np.array(pairs))
        answer = self._answer(subject, ends)
        self.asked.append(Question(subject, ends, _digest(answer)))
        return answer

    def _answer(self, subject: str, pairs: IntArray) -> NDArray[Any]:
        radio = self.physics.radio
        blocks = (
            LinkSet.between(
                self.network, some, rate_mbps=radio.rate_mbps, frequency_mhz=radio.frequency_mhz
            )
            for some in np.array_split(pairs, 1 + len(pairs) // _BLOCK)
        )
        return np.concatenate([_ANSWERS[subject](self.physics, links) for links in blocks])


def _has_signal(physics: Physics, links: LinkSet) -> BoolArray:
    return np.isfinite(physics.tx_power_mw(links))


def _digest(answer: NDArray[Any]) -> bytes:
    return hashlib.sha256(answer.tobytes()).digest()


_ANSWERS = {"has_signal": _has_signal}
