"""Evaluate a draft that shares channels exactly, and compare it with others."""

from typing import Self

import attrs
import numpy as np

from chanassign import Draft, Physics
from chanassign.toolkit import BOUND_TOLERANCE, Turns


@attrs.frozen(eq=False)
class ScoredDraft:
    """A draft with its best fair flow under time sharing.

    The better of two compares as the greater. That is the one with the higher throughput, then the
    one with fewer channels, then with fewer rivals, and then with fewer hops.

    Attributes:
        draft: The draft, with those flows.
        rival_pairs: The number of pairs of links that take turns.
    """

    draft: Draft
    rival_pairs: int

    @classmethod
    def of(cls, draft: Draft, physics: Physics) -> Self:
        """Find the best flows over the links that have flow. Idle links stay in the draft."""
        turns = Turns.of(physics, draft.links(physics.radio), draft.channel)
        flow_mbps = turns.fair_flow(draft.flow_mbps != 0)[1]
        return cls(draft.with_flows(flow_mbps, keep=True), len(turns.rivals(flow_mbps)) // 2)

    @property
    def throughput_mbps(self) -> float:
        """The traffic that reaches the gateways."""
        return self.draft.throughput_mbps

    @property
    def channels(self) -> int:
        """The number of channels in use."""
        return len(np.unique(self.draft.channel))

    def carries(self, throughput_mbps: float) -> bool:
        """Say whether the draft has at least this throughput, apart from rounding."""
        return self.throughput_mbps >= throughput_mbps * (1 - BOUND_TOLERANCE)

    def __gt__(self, other: Self) -> bool:
        if self.carries(other.throughput_mbps) and other.carries(self.throughput_mbps):
            return self._tie_breakers() < other._tie_breakers()
        return self.throughput_mbps > other.throughput_mbps

    def _tie_breakers(self) -> tuple[int, int, float]:
        # At equal throughput, the summed flow is in proportion to the mean number of hops.
        return self.channels, self.rival_pairs, float(self.draft.flow_mbps.sum())
