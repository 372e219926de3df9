"""What a search may change, and what each choice costs.

A *rate index* is a position in `SearchSpace.rate_mbps`. An argument `numbers` lists channel
numbers, and the last axis of a result follows that list.
"""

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

WEIGHTS, TOLERANCE = "weights", "tolerance_deg"
"""The names of an adaptive array's settings."""

_AIRTIME_LIMIT = 1 + 1e-12  # Flows that need this share of the airtime still fit.
_SAME_FAIR_RATE = 1 - 1e-9  # A fair rate that reaches this share of another equals it.

T = TypeVar("T")


@attrs.frozen(kw_only=True, eq=False)
class LinkCosts:
    """The choices that some links have, and their costs in units of one overloaded link.

    Attributes:
        choice_cost: Shape (links, rates, channels): the cost of each choice, which is infinite if
            the choice is forbidden.
        removal_cost: Shape (links,): the cost of leaving a link out of the plan. A link with a
            positive one stays even when it is idle, and a negative one is a cost of building.
        locked: Shape (links,): whether each link must stay in the plan.
        lowest_rate_index: Shape (links,): the lowest rate at which each link may run.
        free: Shape (links, channels): the share of the airtime that other networks leave.
    """

    choice_cost: FloatArray
    removal_cost: FloatArray
    locked: BoolArray
    lowest_rate_index: IntArray
    free: FloatArray

    @cached_property
    def usable(self) -> BoolArray:
        """Shape (links, rates): whether some channel allows the link at that rate."""
        return np.asarray(np.isfinite(self.choice_cost).any(axis=2))

    @property
    def highest_rate_index(self) -> IntArray:
        """Shape (links,): each link's highest usable rate, or −1 if it has none."""
        return np.asarray(np.where(self.usable, np.arange(self.usable.shape[1]), -1).max(axis=1))

    def max_capacity(self, capacity: FloatArray) -> FloatArray:
        """Return the most that each link can carry on any channel, given each rate's capacity."""
        by_choice = np.isfinite(self.choice_cost) * capacity[:, None] * self.free[:, None]
        return np.asarray(by_choice.max(axis=(1, 2)))


@attrs.frozen(kw_only=True, eq=False)
class SearchSpace:
    """What a search on abstract channels may change. `Rules` extends it to real channels.

    Attributes:
        physics: The physics of the search. Its radio has no band, unless the search is on one.
        limits: The physics with the band, which says which rates each link can reach.
        ways: The candidate links to choose from.
        rate_mbps: Shape (rates,): the rates to choose from, in order of rising capacity.
        capacity_mbps: Shape (rates,): what a link may carry at each rate, less any headroom.
        may_slow: Whether links may run below the best rate that they can reach.
        rotate: Whether arrays may rotate, unless their bearings were given.
        locked: Shape (links, 2): the pairs of sites whose links must stay.
        decided: A draft whose links keep its powers and settings. Other links have none.
        thorough: Whether to evaluate every frequency of a band, and not only its two ends.
        steering: Whether the search chooses the weights of adaptive arrays.
        steering_loss_db: The most gain along a link that those weights may cost.
        tolerance_deg: The mounting error that every adaptive array must tolerate.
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
        """Return the space that a refiner's parameters describe.

        If an earlier refiner left more headroom, that headroom applies.
        """
        earlier = (value for value in earlier_values(problem, "headroom", float) if value < 1)
        headroom = max([headroom, *earlier])
        radio = problem.physics.radio
        top = radio.rate(radio.rate_mbps)
        slower = sorted(
            (_less_headroom(rate.capacity_mbps, headroom), rate.rate_mbps)
            for rate in radio.rates
            if (rates or radio.is_limited) and rate.capacity_mbps < top.capacity_mbps
        )
        table = [(capacity, rate) for capacity, rate in slower if capacity > 0]
        table.append((top.capacity_mbps, top.rate_mbps))
        capacity_mbps, rate_mbps = np.array(table, dtype=np.float64).T
        return cls(
            physics=attrs.evolve(problem.physics, radio=attrs.evolve(radio, band=())),
            limits=problem.physics,
            ways=_one_way_per_pinned_link(problem),
            rate_mbps=rate_mbps,
            capacity_mbps=capacity_mbps,
            may_slow=rates,
            rotate=rotate,
            locked=problem.draft.pairs if problem.keep_all else problem.draft.pairs[:0],
            decided=problem.installed or problem.draft,
        )

    @property
    def prefers_short_routes(self) -> bool:
        """Whether fewer hops and shorter links are part of the objective."""
        return True

    def link_costs(self, ways: Ways, numbers: IntArray) -> LinkCosts:
        """Return the choices and costs of these links on the channels with these numbers."""
        return LinkCosts(
            choice_cost=self._choice_costs(ways, numbers),
            removal_cost=np.zeros(len(ways)),
            locked=pair_places(ways.pairs, self.locked) >= 0,
            lowest_rate_index=np.full(len(ways), 0 if self.may_slow else len(self.rate_mbps) - 1),
            free=self.free(ways, numbers),
        )

    def free(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Return, in shape (links, channels), the share of the airtime that others leave free."""
        if spectrum := ways.network.spectrum(self.physics.radio):
            return spectrum.free_share(ways.pairs, numbers[:, None]).T
        return np.ones((len(ways), len(numbers)))

    def _choice_costs(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Forbid each rate that a link can reach on no channel, unless it has that rate already."""
        choice_cost = np.zeros((len(ways), len(self.rate_mbps), len(numbers)))
        if self.limits.radio.is_limited:
            links = attrs.evolve(self.links(ways, self.rate_mbps[-1]), tx_power_mw=None)
            choice_cost[excess_db(self.limits, links, self.rate_mbps).T > 0] = np.inf
            row = ways.places(ways_of(self.decided))
            is_decided = row >= 0
            decided_rate = self.rate_indices(self.decided.rate_mbps[row[is_decided]])
            choice_cost[is_decided, decided_rate] = 0.0
        return choice_cost

    def draft(
        self,
        ways: Ways,
        rate_mbps: ArrayLike,
        channel: ArrayLike,
        flow_mbps: ArrayLike = 0.0,
        **settings: FloatArray,
    ) -> Draft:
        """Return a draft of these links, with their decided powers and settings.

        A negative flow reverses its link, and `settings` replace the decided ones of the same name.
        """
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
        # Sectors are set last, because one pair of sites may have a row for each of several.
        return attrs.evolve(draft, sector=ways.sector)

    def links(self, ways: Ways, rate_mbps: ArrayLike) -> LinkSet:
        """Return these links at the radio's own frequency, with their powers and settings."""
        return self.draft(ways, rate_mbps, 0).links(self.physics.radio)

    def rate_indices(self, rate_mbps: FloatArray) -> IntArray:
        """Return the index of each rate. A rate that is not in the space counts as the highest."""
        matches = rate_mbps[:, None] == self.rate_mbps
        return np.where(matches.any(axis=1), matches.argmax(axis=1), len(self.rate_mbps) - 1)

    def built(self, draft: Draft) -> Ways:
        """Return a draft's links, with what each may carry at its rate and on its channel."""
        ways = ways_of(draft).on(self.physics.radio, draft.channel)
        return attrs.evolve(ways, capacity=self.capacity_mbps[self.rate_indices(draft.rate_mbps)])

    def at_best_flow(self, draft: Draft) -> Draft:
        """Return the draft at the highest fair rate that it can carry, without needless links."""
        ways = self.built(draft)
        costs = self.link_costs(ways, draft.channel[:1])
        best_rate_mbps, flow_mbps = ways.fair_flow()
        fits = draft.flow_mbps.any() and (ways.busy(draft.flow_mbps) <= _AIRTIME_LIMIT).all()
        if fits and fair_rate_mbps(draft) >= best_rate_mbps * _SAME_FAIR_RATE:
            flow_mbps = draft.flow_mbps  # These flows carry as much, and their routes are shorter.
        return draft.with_flows(flow_mbps, keep=costs.locked | (costs.removal_cost > 0))


def earlier_values(problem: RefineProblem, name: str, kind: type[T]) -> list[T]:
    """Return the values of this type that any earlier refiners gave a parameter."""
    values = (parameters.get(name) for parameters in problem.earlier.values())
    return [value for value in values if isinstance(value, kind)]


def ways_of(draft: Draft) -> Ways:
    """Return a draft's links with their sectors."""
    return Ways.of(draft.network, draft.pairs, draft.sector)


def fair_rate_mbps(draft: Draft) -> float:
    """Return the traffic that a source with a demand weight of 1 sends in a draft."""
    return draft.throughput_mbps / served_demand(draft.network, draft.pairs)


def _one_way_per_pinned_link(problem: RefineProblem) -> Ways:
    """Return the problem's ways, with one for each pinned link: the draft's, or else its first."""
    ways = problem.ways
    pinned = np.flatnonzero(ways.pin > 0)
    is_unused = ways[pinned].places(ways_of(problem.draft)) < 0
    pinned = pinned[np.argsort(is_unused, kind="stable")]
    is_first = pair_places(ways.pairs[pinned], ways.pairs[pinned]) == np.arange(len(pinned))
    if is_first.all():
        return ways
    return ways[np.setdiff1d(np.arange(len(ways)), pinned[~is_first])]


def _less_headroom(capacity_mbps: float, headroom: float) -> float:
    """Subtract the headroom, and round down to hundredths, which keep the fair flow exact."""
    if not headroom:
        return capacity_mbps
    return float(np.floor(capacity_mbps * (1 - headroom) * 100 + 1e-9) / 100)
