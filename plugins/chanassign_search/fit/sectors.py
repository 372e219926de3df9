"""Raise the fair rate of a valid draft where sites have sectors to choose from.

The annealing in `min_channels` finds channels for a given fair rate, but never moves a link onto or
off a sector. That in `max_throughput` does move links so, but seldom finds tightly packed routes by
itself. This search combines them in three steps:

1. Anneal with `max_throughput` at a low temperature from the routing's links, which are tightly
   packed but may interfere.
2. Climb. Rebuild the best routes for a slightly higher rate, and search for their channels with
   `min_channels`. If links still interfere, lower the capacity that the routing assumes for one of
   them, and repeat.
3. Anneal with `max_throughput` from the best draft.

A replan takes only the last step, because it is the one that counts the cost of changes.
"""

from collections.abc import Callable
from contextlib import suppress

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError, Physics
from chanassign.toolkit import SAME_THROUGHPUT, BoolArray, FloatArray, cell_loads
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import fair_rate_mbps
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.fit.attempts import Attempt, attempt
from chanassign_search.fit.climbing import report_progress
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.completion import completed_draft
from chanassign_search.max_throughput.fitting import on_real_channels
from chanassign_search.max_throughput.search import Search
from chanassign_search.routing.rebuilding import rebuilt

_ANNEALING_SHARE = 0.5  # The share of the work for each run of the annealing.
_LOW_HEAT, _HIGH_HEAT = 0.2, 2.5  # Factors on the first temperature of `joint-shared`.
_HOT_RUNS = 6  # The runs in the last step of a replan, or under a limit on hops.

_CLIMBS = 7
_ATTEMPTS_PER_CLIMB = 3
_ATTEMPT_SHARE = 0.03  # The share of the work for each search for channels.
_STEP_RANGE = 0.02, 0.08  # A climb raises the fair rate by a random share in this range.
_REBUILDING_SOLVES = 200  # The linear programs for each rebuilding of the routes.
_DERATING = 0.5  # The share of its flow that an overloaded link may keep.
_LOWEST_NOISE = 0.2  # Flows are scaled by a random factor from this to 1 before they are compared.


@attrs.frozen(eq=False)
class SectorSearch:
    """One run of the steps above.

    Attributes:
        rules: The rules, which also score the drafts.
        choices: The channels and rates that the rules allow, without time sharing.
        work: The work of which each run or attempt gets a share.
        context: The source of randomness and of stop requests.
        finished: Gives a valid draft its best flows.
    """

    rules: Rules
    choices: Choices
    work: float
    context: Context
    finished: Callable[[Draft], Draft]

    def raised(self, best: Draft, routed: Draft, fair_mbps: float) -> Draft:
        """Return a valid draft that is at least as good as `best`.

        Args:
            best: The best valid draft so far.
            routed: The routing's links, on any channels.
            fair_mbps: The fair rate of those links, at which the search can stop.
        """
        if not self.rules.installed:
            with suppress(NoPlanError):  # Pins or exclusions may rule out the routing's links.
                start = on_real_channels(self.choices, routed, self._channels, self.context)
                best = self._annealed(best, start, _LOW_HEAT)
            for done in range(_CLIMBS):
                is_reached = fair_rate_mbps(best) >= fair_mbps * (1 - SAME_THROUGHPUT)
                if is_reached or self.context.should_stop():
                    return best
                report_progress(self.context, best, done / _CLIMBS)
                wanted_mbps = fair_rate_mbps(best) * (1 + self.context.rng.uniform(*_STEP_RANGE))
                best = self._climbed(best, min(wanted_mbps, fair_mbps))
        # The climb ignores the limit on hops, and a replan skips it. Then annealing must do it all.
        relies_on_annealing = self.rules.installed or best.network.max_hops
        heats = [_HIGH_HEAT] * _HOT_RUNS if relies_on_annealing else [_LOW_HEAT]
        for done, heat in enumerate(heats):
            report_progress(self.context, best, done / len(heats))
            best = self._annealed(best, best, heat)
        return best

    @property
    def _channels(self) -> int:
        return len(self.choices.numbers)

    def _annealed(self, best: Draft, start: Draft, heat: float) -> Draft:
        """Anneal from `start`, and return the best valid draft, which may still be `best`."""
        if self.context.should_stop():
            return best
        rules, search = self.rules, Search.around(self.choices, start, self.context)
        steps = list(search.cooling(start, _ANNEALING_SHARE * self.work, heat, rules.kept))
        _, replicas = steps[-1]
        for links in replicas:
            draft = self.finished(search.choices.draft(links.channel, links.rate_index, links.flow))
            if rules.score(draft) <= rules.score(best) + SAME_THROUGHPUT:
                continue
            if is_feasible(rules, draft):  # The search's loads are only estimates.
                best = draft
            elif (tried := self._attempt(draft, fair_rate_mbps(draft))).fits:
                best = max(best, self.finished(tried.draft), key=rules.score)
        return best

    def _climbed(self, best: Draft, wanted_mbps: float) -> Draft:
        """Return a valid draft with a fair rate of `wanted_mbps`, or else `best`."""
        costs = self.rules.link_costs(self.choices.ways, self.choices.numbers)
        capacity_mbps = costs.max_capacity(self.rules.capacity_mbps)
        latest = best
        for _ in range(_ATTEMPTS_PER_CLIMB):
            if (start := self._rerouted(latest, capacity_mbps, wanted_mbps)) is None:
                break
            tried = self._attempt(start, wanted_mbps)
            if tried.fits:
                return max(best, self.finished(tried.draft), key=self.rules.score)
            latest = tried.draft
            capacity_mbps = self._derated(capacity_mbps, latest)
        return best

    def _rerouted(
        self, draft: Draft, capacity_mbps: FloatArray, wanted_mbps: float
    ) -> Draft | None:
        """Return routes close to a draft's that carry a fair rate, or `None` if none are found.

        The links that stay keep their channels where they can.
        """
        choices, context, own_ways = self.choices, self.context, self.choices.way_indices(draft)
        ways = attrs.evolve(choices.ways, capacity=capacity_mbps)
        built: BoolArray = np.isin(np.arange(len(ways)), own_ways)
        built = rebuilt(ways, built, wanted_mbps, _REBUILDING_SOLVES, context, choices.locked)
        if context.should_stop():
            return None
        if ways[built].fair_flow()[0] < wanted_mbps * (1 - SAME_THROUGHPUT):
            return None
        preferred = np.full(len(ways), -1)
        preferred[own_ways] = choices.channel_indices(draft.channel)
        try:
            return completed_draft(choices, built, preferred, self._channels, context)
        except NoPlanError:
            return None

    def _derated(self, capacity_mbps: FloatArray, failed: Draft) -> FloatArray:
        """Lower the capacity of one overloaded link, most likely one with little flow."""
        is_eligible = _overloaded(failed, self.rules.physics) & (failed.flow_mbps > 0)
        flow_mbps = np.where(is_eligible, failed.flow_mbps, np.inf)
        link = (flow_mbps * self.context.rng.uniform(_LOWEST_NOISE, 1, len(flow_mbps))).argmin()
        way = self.choices.way_indices(failed)[link]
        lowered_mbps = capacity_mbps.copy()
        lowered_mbps[way] = min(capacity_mbps[way], _DERATING * flow_mbps[link])
        return lowered_mbps

    def _attempt(self, start: Draft, fair_mbps: float) -> Attempt:
        work, numbers = _ATTEMPT_SHARE * self.work, self.choices.numbers
        return attempt(self.rules, start, fair_mbps, numbers, work, self.context, rounds=1)


def _overloaded(draft: Draft, physics: Physics) -> BoolArray:
    """Mark the links whose cells receive more interference than they tolerate.

    This estimate takes two load matrices, where the exact check takes several for each channel.
    """
    links, channel = draft.links(physics.radio), draft.channel
    is_co_channel = channel[:, None] == channel
    leak = physics.radio.leak(channel[:, None], channel)
    load = np.where(is_co_channel, physics.load(links), 0.0)
    if (leaks := (leak > 0) & ~is_co_channel).any():
        load[leaks] = physics.load(links, isolated=True)[leaks] * leak[leaks]
    between_cells = cell_loads(load, links.cell)
    np.fill_diagonal(between_cells, 0.0)
    return np.asarray(between_cells.sum(axis=1)[links.cell] >= 1)
