"""Raise the fair rate of a valid draft where sites have sectors to choose from.

The search of `engine/` finds channels for a given rate, but moves no link onto or off a sector.
The annealing of `shared/` does move them, but seldom finds tightly packed routes by itself. So:

1. Anneal gently from the routing's links, which are tightly packed but may interfere.
2. Climb. Rebuild the best routes for a slightly higher rate, and search for their channels. If
   links still interfere, lower the capacity that the routing assumes for one of them, and repeat.
3. Anneal from the best draft.

A replan takes only the last step, because it is the one that counts the cost of changes.
"""

from collections.abc import Callable
from contextlib import suppress

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError, Physics
from chanassign.toolkit import BoolArray, FloatArray, cell_loads
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import fair_rate_mbps
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.fit.attempts import Attempt, attempt
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.completion import completed_draft
from chanassign_search.max_throughput.fitting import on_real_channels
from chanassign_search.max_throughput.search import Search
from chanassign_search.routing.rebuilding import rebuilt

_COOLING_SHARE, _ATTEMPT_SHARE = 0.5, 0.03  # Of the work.
_GENTLE_HEAT, _HEAT = 0.2, 2.5  # Beside that of `joint-shared`.
_COOLINGS = 6  # In the last step, if the others cannot be relied on.
_CLIMBS, _ATTEMPTS_PER_CLIMB = 7, 3
_STEPS = 0.02, 0.08  # The range of the share by which a climb raises the fair rate.
_SOLVES = 200  # Linear programs, each time that the routes are rebuilt.
_DERATING = 0.5  # The share of its flow that a link which interferes may keep.


@attrs.frozen(eq=False)
class SectorSearch:
    """One run of the steps above.

    Attributes:
        choices: What the rules allow, with no turns.
        finished: Gives a valid draft its best flows.
    """

    rules: Rules
    choices: Choices
    work: float
    context: Context
    finished: Callable[[Draft], Draft]

    def raised(self, best: Draft, routed: Draft, fair_mbps: float) -> Draft:
        """Return a valid draft that is at least as good as `best`.

        `routed` has the routing's links, on any channels, and `fair_mbps` is their fair rate.
        """
        if not self.rules.installed:
            with suppress(NoPlanError):  # Pins or exclusions may rule those links out.
                start = on_real_channels(self.choices, routed, self._channels, self.context)
                best = self._annealed(best, start, _GENTLE_HEAT)
            for done in range(_CLIMBS):
                if fair_rate_mbps(best) >= fair_mbps * (1 - 1e-6) or self.context.should_stop():
                    return best
                self._report(best, done / _CLIMBS)
                wanted_mbps = fair_rate_mbps(best) * (1 + self.context.rng.uniform(*_STEPS))
                best = self._climbed(best, min(wanted_mbps, fair_mbps))
        is_restricted = self.rules.installed or best.network.max_hops
        heats = [_HEAT] * _COOLINGS if is_restricted else [_GENTLE_HEAT]
        for done, heat in enumerate(heats):
            self._report(best, done / len(heats))
            best = self._annealed(best, best, heat)
        return best

    @property
    def _channels(self) -> int:
        return len(self.choices.numbers)

    def _annealed(self, best: Draft, start: Draft, heat: float) -> Draft:
        """Cool from `start`, and return the best valid draft: at worst, `best`."""
        if self.context.should_stop():
            return best
        rules, search = self.rules, Search.around(self.choices, start, self.context)
        *_, (_, found) = search.cooling(start, _COOLING_SHARE * self.work, heat, rules.kept)
        for each in found:
            draft = self.finished(search.choices.draft(each.channel, each.rate_index, each.flow))
            if rules.score(draft) <= rules.score(best) + 1e-6:
                continue
            if is_feasible(rules, draft):  # The search's loads are only estimates.
                best = draft
            elif (tried := self._attempt(draft, fair_rate_mbps(draft))).fits:
                best = max(best, self.finished(tried.draft), key=rules.score)
        return best

    def _climbed(self, best: Draft, wanted_mbps: float) -> Draft:
        """Return a valid draft with a fair rate of `wanted_mbps`, or else `best`."""
        capacity_mbps = self.rules.link_costs(self.choices.ways, self.choices.numbers).max_capacity(
            self.rules.capacity_mbps
        )
        state = best
        for _ in range(_ATTEMPTS_PER_CLIMB):
            if (start := self._rerouted(state, capacity_mbps, wanted_mbps)) is None:
                break
            tried = self._attempt(start, wanted_mbps)
            if tried.fits:
                return max(best, self.finished(tried.draft), key=self.rules.score)
            state = tried.draft
            capacity_mbps = self._derated(capacity_mbps, state)
        return best

    def _rerouted(
        self, draft: Draft, capacity_mbps: FloatArray, wanted_mbps: float
    ) -> Draft | None:
        """Return routes near a draft's that carry this rate. The links that stay keep channels."""
        choices, row = self.choices, self.choices.way_indices(draft)
        ways = attrs.evolve(choices.ways, capacity=capacity_mbps)
        built: BoolArray = np.isin(np.arange(len(ways)), row)
        built = rebuilt(ways, built, wanted_mbps, _SOLVES, self.context, choices.locked)
        if self.context.should_stop() or ways[built].fair_flow()[0] < wanted_mbps * (1 - 1e-6):
            return None
        wanted = np.full(len(ways), -1)
        wanted[row] = choices.channel_indices(draft.channel)
        with suppress(NoPlanError):
            return completed_draft(choices, built, wanted, self._channels, self.context)
        return None

    def _derated(self, capacity_mbps: FloatArray, failed: Draft) -> FloatArray:
        """Lower the capacity of one overloaded link, most likely one with little flow."""
        overloaded, lowered_mbps = _overloaded(failed, self.rules.physics), capacity_mbps.copy()
        flow_mbps = np.where(overloaded & (failed.flow_mbps > 0), failed.flow_mbps, np.inf)
        link = (flow_mbps * self.context.rng.uniform(0.2, 1, len(flow_mbps))).argmin()
        row = self.choices.way_indices(failed)[link]
        lowered_mbps[row] = min(capacity_mbps[row], _DERATING * flow_mbps[link])
        return lowered_mbps

    def _attempt(self, start: Draft, fair_mbps: float) -> Attempt:
        work, numbers = _ATTEMPT_SHARE * self.work, self.choices.numbers
        return attempt(self.rules, start, fair_mbps, numbers, work, self.context, rounds=1)

    def _report(self, best: Draft, share: float) -> None:
        self.context.progress(f"fit: {best.throughput_mbps:.4g} Mbit/s so far", share)


def _overloaded(draft: Draft, physics: Physics) -> BoolArray:
    """Mark the links whose cells hear too much.

    This estimate takes two load matrices. The exact check takes several for each channel.
    """
    links, channel = draft.links(physics.radio), draft.channel
    leaked = physics.radio.leak(channel[:, None], channel)
    load = np.where(channel[:, None] == channel, physics.load(links), 0.0)
    if (leaks := (leaked > 0) & (channel[:, None] != channel)).any():
        load[leaks] = physics.load(links, isolated=True)[leaks] * leaked[leaks]
    between_cells = cell_loads(load, links.cell)
    np.fill_diagonal(between_cells, 0.0)
    return np.asarray(between_cells.sum(axis=1)[links.cell] >= 1)
