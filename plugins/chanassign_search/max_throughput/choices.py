"""Which channels and rates each link may have, and which radios it takes."""

from typing import Self

import attrs
import numpy as np

from chanassign import Draft, RefineProblem, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, pair_places
from chanassign_search.constraints.feasibility import check_reach, with_consistent_pins
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import ways_of


@attrs.frozen(kw_only=True, eq=False)
class Choices:
    """The ways to build links, on some channels. A *level* is a rate's place in `rules`.

    An *interface* is here a site's own radios, by the site's index, or a sector, after those.

    Attributes:
        numbers: The channels.
        allowed: Shape (ways, levels, channels).
        turns: Links of different cells may take turns, and share radios.
    """

    rules: Rules
    ways: Ways
    numbers: IntArray
    allowed: BoolArray
    turns: bool = True

    @classmethod
    def of(cls, problem: RefineProblem, numbers: IntArray, *, rates: bool = False) -> Self:
        """Return all that a refiner may choose from. Refuse what no choice could mend."""
        rules = Rules.of(problem, rates=rates, headroom=0, rotate=False)
        rules = attrs.evolve(rules, physics=problem.physics)  # With the band.
        rules = with_consistent_pins(rules, problem.draft, shared=True).within_limits(numbers)
        check_reach(rules, numbers)
        return cls.under(rules, numbers)

    @classmethod
    def under(cls, rules: Rules, numbers: IntArray, *, turns: bool = True) -> Self:
        """Return all that some rules allow."""
        allowed = np.isfinite(rules.link_costs(rules.ways, numbers).choice_cost)
        every = cls(rules=rules, ways=rules.ways, numbers=numbers, allowed=allowed, turns=turns)
        return every[np.flatnonzero(allowed.any(axis=(1, 2)))]

    def __getitem__(self, rows: BoolArray | IntArray) -> Self:
        return attrs.evolve(self, ways=self.ways[rows], allowed=self.allowed[rows])

    def on(self, numbers: IntArray) -> Self:
        """Return the choices on some of the channels."""
        kept = np.isin(self.numbers, numbers)
        return attrs.evolve(self, numbers=self.numbers[kept], allowed=self.allowed[:, :, kept])

    @property
    def top_rate_index(self) -> IntArray:
        """Shape (ways, channels): the highest level, or −1."""
        rank = np.arange(1, self.allowed.shape[1] + 1)[:, None]
        return np.asarray((self.allowed * rank).max(axis=1) - 1)

    @property
    def interfaces(self) -> IntArray:
        """Shape (ways, 2): that of each end."""
        ways = self.ways
        return np.where(ways.own_ends, ways.pairs, len(ways.network.nodes) + ways.sector[:, None])

    @property
    def radios(self) -> IntArray:
        """By interface: how many channels it can have."""
        network = self.ways.network
        return np.append(network.radios, np.ones(len(network.sectors), dtype=np.int64))

    @property
    def dishes(self) -> BoolArray:
        """By interface: it can have only one link on a channel."""
        sectors = np.zeros(len(self.ways.network.sectors), dtype=np.bool_)
        return np.append(~(self.rules.physics.serves_many & self.turns), sectors)

    @property
    def locked(self) -> BoolArray:
        """By way: its pair must stay joined, even with no flow."""
        return np.asarray(
            (pair_places(self.ways.pairs, self.rules.locked) >= 0) | (self.ways.pin > 0)
        )

    def way_indices(self, draft: Draft) -> IntArray:
        """Return the way of each link of a draft, or −1."""
        return ways_of(draft).places(self.ways)

    def channel_indices(self, channel: IntArray) -> IntArray:
        """Return the place of each channel among `numbers`, or −1."""
        same = channel[:, None] == self.numbers
        return np.where(same.any(axis=1), same.argmax(axis=1), -1)

    def draft(self, place: IntArray, rate_index: IntArray, flow_mbps: FloatArray) -> Draft:
        """Return the ways whose `place` among the channels is not −1, with these flows."""
        built, rules = place >= 0, self.rules
        rate_mbps, channel = rules.rate_mbps[rate_index[built]], self.numbers[place[built]]
        return attrs.evolve(
            rules.draft(self.ways[built], rate_mbps, channel, flow_mbps[built]), shared=self.turns
        )
