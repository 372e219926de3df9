"""What a search may change, and on what terms."""

from functools import cached_property
from typing import Self, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign import Draft, LinkSet, Physics, RefineProblem, Ways
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    excess_db,
    pair_places,
    served_demand,
)

WEIGHTS, TOLERANCE = "weights", "tolerance_deg"  # The settings of an adaptive array.

T = TypeVar("T")


@attrs.frozen(kw_only=True, eq=False)
class LinkCosts:
    """What some links may do, and what each choice costs. A *level* is a rate's place in the scope.

    Attributes:
        fee: Shape (links, levels, channels): infinite where the choice is forbidden.
        reward: Shape (links,): earned by being in the plan. Above 0, a link stays even when idle.
        locked: Shape (links,): must stay in the plan.
        lowest_rate_index: Shape (links,): the lowest level that each may run at.
        free: Shape (links, channels): the share of the time that other networks leave.
    """

    choice_cost: FloatArray
    removal_cost: FloatArray
    locked: BoolArray
    lowest_rate_index: IntArray
    free: FloatArray

    @cached_property
    def usable(self) -> BoolArray:
        """Shape (links, levels): whether some channel allows it."""
        return np.asarray(np.isfinite(self.choice_cost).any(axis=2))

    def max_capacity(self, capacity: FloatArray) -> FloatArray:
        """Shape (links,): what each can carry at its best, given each level's capacity."""
        return np.asarray(
            (np.isfinite(self.choice_cost) * capacity[:, None] * self.free[:, None]).max(
                axis=(1, 2)
            )
        )

    @property
    def highest_rate_index(self) -> IntArray:
        """Shape (links,): the highest usable level, or −1."""
        return np.asarray((self.usable * np.arange(1, self.usable.shape[1] + 1)).max(axis=1) - 1)


@attrs.frozen(kw_only=True, eq=False)
class SearchSpace:
    """What a search on abstract channels may change. A subclass adds rules through `terms`.

    Attributes:
        physics: With no band, unless the search is on its channels.
        limits: With the band, for the rates that each link can reach.
        ways: To choose from.
        rate_mbps: The rates to choose from, by rising capacity.
        capacity_mbps: What a link may carry at each.
        slowing: Links may run below the best rate that they can reach.
        locked: Shape (links, 2): links that must stay.
        decided: Has the powers and settings that links keep. Any other link has none.
        thorough: In a band, look at every frequency, and not only at the two ends.
        steering: Adaptive arrays get weights, which may cost a link up to `steering_loss_db`.
        tolerance_deg: The setting of that name, for every link.
    """

    physics: Physics
    limits: Physics
    ways: Ways
    rate_mbps: FloatArray
    capacity_mbps: FloatArray
    may_slow: bool
    rotate: bool
    locked: IntArray
    decided: Draft
    thorough: bool = False
    steering: bool = False
    steering_loss_db: float = 0.0
    tolerance_deg: float = 0.0

    @classmethod
    def of(cls, problem: RefineProblem, *, rates: bool, headroom: float, rotate: bool) -> Self:
        """Return the scope that a refiner's parameters describe. Earlier headroom is kept."""
        promised = (each for each in earlier_values(problem, "headroom", float) if each < 1)
        headroom = max([headroom, *promised])
        radio = problem.physics.radio
        top = radio.rate(radio.rate_mbps)
        slower = sorted(
            (_less_headroom(rate.capacity_mbps, headroom), rate.rate_mbps)
            for rate in radio.rates
            if (rates or radio.is_limited) and rate.capacity_mbps < top.capacity_mbps
        )
        rate_count = [
            *(rate_index for rate_index in slower if rate_index[0] > 0),
            (top.capacity_mbps, top.rate_mbps),
        ]
        capacity_mbps, rate_mbps = np.array(rate_count, dtype=np.float64).T
        return cls(
            physics=attrs.evolve(problem.physics, radio=attrs.evolve(radio, band=())),
            limits=problem.physics,
            ways=_with_pins_settled(problem),
            rate_mbps=rate_mbps,
            capacity_mbps=capacity_mbps,
            may_slow=rates,
            rotate=rotate,
            locked=problem.draft.pairs[: None if problem.keep_all else 0],
            decided=problem.installed or problem.draft,
        )

    @property
    def prefers_short_routes(self) -> bool:
        """Whether to prefer fewer hops and shorter links."""
        return True

    def link_costs(self, ways: Ways, numbers: IntArray) -> LinkCosts:
        """Return the terms for these links on the channels with these numbers."""
        return LinkCosts(
            choice_cost=self._fees(ways, numbers),
            removal_cost=np.zeros(len(ways)),
            locked=pair_places(ways.pairs, self.locked) >= 0,
            lowest_rate_index=np.full(len(ways), 0 if self.may_slow else len(self.rate_mbps) - 1),
            free=self.free(ways, numbers),
        )

    def free(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Shape (links, channels): the share of the time that other people's networks leave."""
        if spectrum := ways.network.spectrum(self.physics.radio):
            return spectrum.free_share(ways.pairs, numbers[:, None]).T
        return np.ones((len(ways), len(numbers)))

    def _fees(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Forbid the rates that a link can reach on no channel, unless it has one already."""
        choice_cost = np.zeros((len(ways), len(self.rate_mbps), len(numbers)))
        if self.limits.radio.is_limited:
            links = attrs.evolve(self.links(ways, self.rate_mbps[-1]), tx_power_mw=None)
            choice_cost[excess_db(self.limits, links, self.rate_mbps).T > 0] = np.inf
            place = ways.places(ways_of(self.decided))
            choice_cost[
                place >= 0, self.rate_indices(self.decided.rate_mbps[place[place >= 0]])
            ] = 0.0
        return choice_cost

    def draft(
        self,
        ways: Ways,
        rate_mbps: ArrayLike,
        channel: ArrayLike,
        flow_mbps: ArrayLike = 0.0,
        **settings: FloatArray,
    ) -> Draft:
        """Return these links with their powers and settings. A negative flow turns its link."""
        draft = Draft(
            network=ways.network,
            pairs=ways.pairs,
            flow_mbps=np.zeros(len(ways)),
            rate_mbps=np.broadcast_to(rate_mbps, len(ways)),
            channel=np.broadcast_to(channel, len(ways)),
        ).with_decisions_of(self.decided)
        if self.tolerance_deg:
            settings[TOLERANCE] = np.full((len(ways), 2, 1), self.tolerance_deg)
        draft = attrs.evolve(draft, settings={**draft.settings, **settings})
        draft = draft.with_flows(np.broadcast_to(flow_mbps, len(ways)), keep=True)
        return attrs.evolve(draft, sector=ways.sector)  # A pair may be there in several ways.

    def links(self, ways: Ways, rate_mbps: ArrayLike) -> LinkSet:
        """Return these links at the radio's own frequency, with their powers and settings."""
        return self.draft(ways, rate_mbps, 0).links(self.physics.radio)

    def rate_indices(self, rate_mbps: FloatArray) -> IntArray:
        """Return the level of each rate. One that is not in the scope counts as the highest."""
        same = rate_mbps[:, None] == self.rate_mbps
        return np.where(same.any(axis=1), same.argmax(axis=1), len(self.rate_mbps) - 1)

    def built(self, draft: Draft) -> Ways:
        """Return a draft's links, with what each may carry at its rate and on its channel."""
        ways = ways_of(draft).on(self.physics.radio, draft.channel)
        return attrs.evolve(ways, capacity=self.capacity_mbps[self.rate_indices(draft.rate_mbps)])

    def at_best_flow(self, draft: Draft) -> Draft:
        """Give a draft the highest fair rate that it can carry, and drop links left idle."""
        ways = self.built(draft)
        costs = self.link_costs(ways, draft.channel[:1])
        rate_mbps, flow_mbps = ways.fair_flow()
        fits = draft.flow_mbps.any() and (ways.busy(draft.flow_mbps) <= 1 + 1e-12).all()
        if fits and fair_rate_mbps(draft) >= rate_mbps * (1 - 1e-9):  # Its own routes are shorter.
            flow_mbps = draft.flow_mbps
        return draft.with_flows(flow_mbps, keep=costs.locked | (costs.removal_cost > 0))


def earlier_values(problem: RefineProblem, name: str, kind: type[T]) -> list[T]:
    """Return the values that earlier refiners, whatever they are called, gave a parameter."""
    values = (parameters.get(name) for parameters in problem.earlier.values())
    return [value for value in values if isinstance(value, kind)]


def _with_pins_settled(problem: RefineProblem) -> Ways:
    """Return the problem's ways, with one for each pinned link: the draft's, or else its first."""
    ways = problem.ways
    pinned = np.flatnonzero(ways.pin > 0)
    pinned = pinned[np.argsort(ways[pinned].places(ways_of(problem.draft)) < 0, kind="stable")]
    is_first = pair_places(ways.pairs[pinned], ways.pairs[pinned]) == np.arange(len(pinned))
    return ways if is_first.all() else ways[np.setdiff1d(np.arange(len(ways)), pinned[~is_first])]


def ways_of(draft: Draft) -> Ways:
    """Return a draft's links with their sectors."""
    return Ways.of(draft.network, draft.pairs, draft.sector)


def fair_rate_mbps(draft: Draft) -> float:
    """Return what a source of weight 1 sends."""
    return draft.throughput_mbps / served_demand(draft.network, draft.pairs)


def _less_headroom(capacity_mbps: float, headroom: float) -> float:
    """Whole hundredths keep the fair flow exact."""
    return (
        np.floor(capacity_mbps * (1 - headroom) * 100 + 1e-9) / 100 if headroom else capacity_mbps
    )
