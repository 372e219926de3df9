"""A table of candidate links on channels, and which of them can be built together."""

from functools import cached_property
from typing import Self

import attrs
import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, channel_loads, pair_places
from chanassign_search.max_throughput.choices import Choices


@attrs.frozen(eq=False)
class Assignments:
    """Each row is one of the ways of `choices` on one of its channels, at its best rate there.

    Attributes:
        way: Shape (rows,): the index of the way.
        channel: Shape (rows,): the index of the channel.
    """

    choices: Choices
    way: IntArray
    channel: IntArray

    @classmethod
    def every(cls, choices: Choices) -> Self:
        """Return every assignment that the band, the pins and the power limits allow."""
        way, channel = np.nonzero(choices.top_rate_index >= 0)
        return cls(choices, way, channel)

    @classmethod
    def of(cls, choices: Choices, draft: Draft) -> Self:
        """Return the assignments of a draft that keeps to the choices."""
        return cls(choices, choices.way_indices(draft), choices.channel_indices(draft.channel))

    def __len__(self) -> int:
        return len(self.way)

    def __getitem__(self, rows: BoolArray | IntArray | list[int]) -> Self:
        return type(self)(self.choices, self.way[rows], self.channel[rows])

    @cached_property
    def pairs(self) -> IntArray:
        """Shape (rows, 2): the sites at the ends."""
        return self.choices.ways.pairs[self.way]

    @cached_property
    def pair_number(self) -> IntArray:
        """Shape (rows,): a number that the rows of one pair of sites have in common."""
        return pair_places(self.pairs, self.choices.ways.pairs)

    @cached_property
    def interfaces(self) -> IntArray:
        """Shape (rows, 2): the site's own radios or the sector at each end, as in `Choices`."""
        return self.choices.interfaces[self.way]

    def among(self, others: "Assignments") -> BoolArray:
        """Mark the rows that another table has too."""
        channels = len(self.choices.numbers)
        return np.isin(self.way * channels + self.channel, others.way * channels + others.channel)

    def addable_to(self, built: "Assignments") -> BoolArray:
        """Mark the rows that could be built as well as some others, within the radios."""
        choices = self.choices
        tuned = np.zeros((len(choices.radios), len(choices.numbers)), dtype=np.bool_)
        tuned[built.interfaces, built.channel[:, None]] = True
        has_a_spare_radio = tuned.sum(axis=1) < choices.radios
        may_use = np.where(tuned, ~choices.dishes[:, None], has_a_spare_radio[:, None])
        is_new_pair = ~np.isin(self.pair_number, built.pair_number)
        return np.asarray(is_new_pair & may_use[self.interfaces, self.channel[:, None]].all(axis=1))

    def draft(self, flow_mbps: FloatArray | float = 0.0) -> Draft:
        """Return the rows as a draft with these flows, negative from a link's second site."""
        choices, rules = self.choices, self.choices.rules
        rate_mbps = rules.rate_mbps[choices.top_rate_index[self.way, self.channel]]
        draft = rules.draft(
            choices.ways[self.way], rate_mbps, choices.numbers[self.channel], flow_mbps
        )
        return attrs.evolve(draft, shared=True)

    def ways_and_loads(self) -> tuple[Ways, FloatArray]:
        """Return the rows with their capacities, and the loads as they hear each other."""
        draft, physics = self.draft(), self.choices.rules.physics
        load = channel_loads(physics, draft.links(physics.radio), draft.channel)
        # The rows of one sector on different channels are never built together.
        leaks = physics.radio.leak(draft.channel[:, None], draft.channel) > 0
        alternatives = self.pair_number[:, None] == self.pair_number
        same_channel = self.channel[:, None] == self.channel
        return draft.ways(physics.radio), np.where(
            same_channel | (leaks & ~alternatives), load, 0.0
        )
