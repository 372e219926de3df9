"""Which sets of links can transmit at the same time.

A set is *feasible* if the loads on each of its links, from the others, sum to less than 1. In
floating point, a sum near 1 depends on the order of its terms, and a proof must not. So each load
is rounded down to a multiple of 2⁻⁴⁰, after which every sum that matters is exact.

The rounding can only make more sets feasible. If the rounded loads sum to 1 or more, so do the true
ones, in any order, because floating-point addition is monotonic. A bound that holds for these sets
therefore holds for the true ones. The reverse can fail by a hair, so a coloring that is built from
these sets must be checked against the true loads.
"""

from typing import Self

import attrs
import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray

_RESOLUTION = 2.0**-40
_NO_PAIRS = np.zeros((0, 2), dtype=np.int64)


@attrs.frozen(kw_only=True, eq=False)
class FeasibleSets:
    """The feasible sets of some links, optionally restricted by the decisions of a branching.

    Links that must share a channel form a *group*, which its *leader* stands for in the search.
    Without such decisions, every link leads a group of one.

    Attributes:
        load: Shape (links, links): the load that each leader's group puts on each link. Unlike a
            load matrix, it has the interferer first, so that the kernel reads whole rows.
        room: Shape (links,): the load that each link can still take when only its group sends.
        leader: Shape (links,): the leader of each link's group.
        apart: Shape (pairs, 2): the pairs of links that may not be in one set.
    """

    load: FloatArray
    room: FloatArray
    leader: IntArray
    apart: IntArray

    @classmethod
    def of(cls, load: FloatArray) -> Self:
        """Return the sets of a load matrix with shape (victims, interferers).

        The diagonal is ignored.
        """
        rounded = np.minimum(load.T, 1.0, order="C", dtype=np.float64)
        rounded /= _RESOLUTION
        np.floor(rounded, out=rounded)
        rounded *= _RESOLUTION
        np.fill_diagonal(rounded, 0.0)
        links = np.arange(len(load))
        return cls(load=rounded, room=np.ones(len(links)), leader=links, apart=_NO_PAIRS)

    def __len__(self) -> int:
        return len(self.load)

    def restricted(self, leader: IntArray, apart: IntArray) -> Self:
        """Return the sets that hold all of each group or none of it, and no pair that is `apart`.

        Call it on the unrestricted sets. Each group must itself be feasible.
        """
        links, load = np.arange(len(self)), self.load.copy()
        load[apart[:, 0], apart[:, 1]] = load[apart[:, 1], apart[:, 0]] = 1.0
        followers = links[leader != links]
        np.add.at(load, leader[followers], load[followers])
        room = 1.0 - load[leader, links]
        load[leader, links] = 0.0
        return type(self)(load=load.clip(max=1.0), room=room, leader=leader, apart=apart)

    def admits(self, sets: BoolArray) -> BoolArray:
        """Mark the feasible sets, with shape (sets, links), that keep to the restrictions."""
        whole_groups = (sets == sets[:, self.leader]).all(axis=1)
        both = sets[:, self.apart[:, 0]] & sets[:, self.apart[:, 1]]
        return np.asarray(whole_groups & ~both.any(axis=1))
