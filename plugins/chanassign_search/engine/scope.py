"""What a search may change, and on what terms."""

from functools import cached_property
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign import Draft, LinkSet, Network, Physics, RefineProblem
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    fair_flow,
    pair_places,
    served_demand,
)


@attrs.frozen(kw_only=True, eq=False)
class Terms:
    """What some links may do, and what each choice costs. A *level* is a rate's place in the scope.

    Attributes:
        fee: Shape (links, levels, channels): infinite where the choice is forbidden.
        reward: Shape (links,): earned by staying in the plan. Such a link stays even when idle.
        locked: Shape (links,): must stay in the plan.
        lowest: Shape (links,): the lowest level that each may run at.
    """

    fee: FloatArray
    reward: FloatArray
    locked: BoolArray
    lowest: IntArray

    @cached_property
    def usable(self) -> BoolArray:
        """Shape (links, levels): whether some channel allows it."""
        return np.asarray(np.isfinite(self.fee).any(axis=2))

    @property
    def highest(self) -> IntArray:
        """Shape (links,): the highest usable level, or −1."""
        return np.asarray((self.usable * np.arange(1, self.usable.shape[1] + 1)).max(axis=1) - 1)


@attrs.frozen(kw_only=True, eq=False)
class Scope:
    """The freedoms of a search on abstract channels. A subclass adds rules through `terms`.

    Attributes:
        rate_mbps: The rates to choose from, by rising capacity.
        capacity_mbps: What a link may carry at each.
        locked: Shape (links, 2): links that must stay.
        decided: Has the powers and settings that links keep. Any other link has none.
        thorough: In a band, look at every frequency, and not only at the two ends.
    """

    physics: Physics
    candidates: IntArray
    rate_mbps: FloatArray
    capacity_mbps: FloatArray
    rotate: bool
    locked: IntArray
    decided: Draft
    thorough: bool = False

    @classmethod
    def of(cls, problem: RefineProblem, *, rates: bool, headroom: float, rotate: bool) -> Self:
        """Return the scope that a refiner's parameters describe. Earlier headroom is kept."""
        earlier = (problem.earlier.get(name, {}).get("headroom", 0) for name in ("joint", "fit"))
        headroom = max(headroom, *earlier)
        radio = problem.physics.radio
        top = radio.rate(radio.rate_mbps)
        # Whole hundredths keep the fair flow exact.
        slower = sorted(
            (np.floor(rate.capacity_mbps * (1 - headroom) * 100 + 1e-9) / 100, rate.rate_mbps)
            for rate in radio.rates
            if rates and rate.capacity_mbps < top.capacity_mbps
        )
        levels = [*(level for level in slower if level[0] > 0), (top.capacity_mbps, top.rate_mbps)]
        capacity_mbps, rate_mbps = np.array(levels, dtype=np.float64).T
        return cls(
            physics=attrs.evolve(problem.physics, radio=attrs.evolve(radio, band=())),
            candidates=problem.candidates,
            rate_mbps=rate_mbps,
            capacity_mbps=capacity_mbps,
            rotate=rotate,
            locked=problem.draft.pairs[: None if problem.keep_all else 0],
            decided=problem.installed or problem.draft,
        )

    def terms(self, network: Network, pairs: IntArray, numbers: IntArray) -> Terms:
        """Return the terms for these links on the channels with these numbers."""
        fee = np.zeros((len(pairs), len(self.rate_mbps), len(numbers)))
        if self.physics.radio.noise_dbm is not None:  # No link is slowed to a rate that it drowns.
            budget = self.physics.link_budget(self.links(network, pairs, self.rate_mbps[-1]))
            fee[:, :-1][budget.at_rates(self.rate_mbps[:-1]).budget_mw.T <= 0] = np.inf
        return Terms(
            fee=fee,
            reward=np.zeros(len(pairs)),
            locked=pair_places(pairs, self.locked) >= 0,
            lowest=np.zeros(len(pairs), dtype=np.int64),
        )

    def links(self, network: Network, pairs: IntArray, rate_mbps: ArrayLike) -> LinkSet:
        """Return these links at the radio's own frequency, with their powers and settings."""
        none, rates = np.zeros(len(pairs)), np.broadcast_to(rate_mbps, len(pairs))
        draft = Draft(network=network, pairs=pairs, flow_mbps=none, rate_mbps=rates, channel=none)
        return draft.with_decisions_of(self.decided).links(self.physics.radio)

    def levels(self, rate_mbps: FloatArray) -> IntArray:
        """Return the level of each rate. One that is not in the scope counts as the highest."""
        same = rate_mbps[:, None] == self.rate_mbps
        return np.where(same.any(axis=1), same.argmax(axis=1), len(self.rate_mbps) - 1)

    def at_best_flow(self, draft: Draft) -> Draft:
        """Give a draft the highest fair rate that it can carry, and drop links left idle."""
        capacity_mbps = self.capacity_mbps[self.levels(draft.rate_mbps)]
        terms = self.terms(draft.network, draft.pairs, draft.channel[:1])
        flow_mbps = fair_flow(draft.network, draft.pairs, capacity_mbps)[1]
        return draft.with_flows(flow_mbps, keep=terms.locked | (terms.reward > 0))


def fair_rate_mbps(draft: Draft) -> float:
    """Return what a source of weight 1 sends."""
    return draft.throughput_mbps / served_demand(draft.network, draft.pairs)
