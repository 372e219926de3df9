"""The order in which things are given up until a draft fits.

1. At first nothing is given up. The links keep their rates, and stay where they can.
2. If the channels are abstract and not limited in number, more of them are used.
3. Otherwise any link may be slowed or replaced, and throughput is given up. The search finds any
   valid draft at once, and then climbs back toward the wanted fair rate.

Interference is never accepted. The tries come in the same order whatever the time limit is, the
cheap ones first, and the best draft so far is kept. So stopping later never gives less throughput.
"""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray, pair_places, served_demand
from chanassign_search.constraints.feasibility import interfering_pins
from chanassign_search.constraints.numbering import channel_numbers, renumbered
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import SearchSpace, fair_rate_mbps
from chanassign_search.fit import failures
from chanassign_search.fit.attempts import (
    Attempt,
    attempt,
    first_fit,
    has_sectors_to_choose,
    usual_rounds,
)
from chanassign_search.fit.climbing import BRIEF_SHARE, LONG_SHARE, USUAL_SHARE, Climb
from chanassign_search.fit.rerouting import routed_for
from chanassign_search.min_channels.descent import fewest_channels
from chanassign_search.min_channels.polishing import polished
from chanassign_search.min_channels.upgrades import with_old_rates
from chanassign_standard.routing.shortest_path import any_tree_carries

_FIRST_TRY_SHARE = 0.05  # The share of the work for the try that gives up nothing.
_POLISHING_SHARE = 0.12
_QUICK_WORK = 2e7  # The work for finding any plan, which goes on even after a stop request.
_FULLY_BUSY = 1e-6  # A channel with no more than this share of its time free is unusable.
_ROUNDING = 1e-9  # Polishing may lose this share of the throughput.


@attrs.frozen(kw_only=True, eq=False)
class Fallbacks:
    """One run of the steps above.

    Attributes:
        rules: The rules. They favor the links of `kept` only in a replan.
        kept: The draft to stay close to, on the channels that `channel_numbers` gives.
        channels: How many abstract channels to try. It does not matter with a band.
        work: The work of which each try gets a share.
        context: The source of randomness and of stop requests.
        polish: Whether to shorten the routes if the first step fits but had to replace links.
    """

    rules: Rules
    kept: Draft
    channels: int
    work: float
    context: Context
    polish: bool

    def run(self, fresh: Draft, fair_mbps: float) -> Draft:
        """Return a valid draft with a fair rate of `fair_mbps`, or the highest found below it.

        Args:
            fresh: The draft that the earlier stages made. In a replan, it differs from `kept`.
            fair_mbps: The wanted fair rate.

        Raises:
            NoPlanError: No valid draft was found, even with the least traffic.
        """
        own_rng = self.context.rng.spawn(1)[0]
        tried, extra_channels = self._try_keeping_everything(fresh, fair_mbps)
        widened = attrs.evolve(self, channels=self.channels + extra_channels)
        if tried.fits:
            is_rerouted = (pair_places(tried.draft.pairs, self.kept.pairs) < 0).any()
            if self.rules.installed or (is_rerouted and self.polish):
                return widened._polished(tried.draft)
            return tried.draft

        least_mbps = self._least_mbps(fresh)
        no_time_limit = Context(rng=own_rng, cores=self.context.cores)
        plenty = self._numbers(extra=len(fresh.pairs))
        best = attrs.evolve(widened, context=no_time_limit)._quickly(fair_mbps, least_mbps, plenty)
        best = self._finished(best or widened._last_resort(fresh, least_mbps))
        return widened._polished(widened._raised(best, tried.draft, fair_mbps))

    def _try_keeping_everything(self, fresh: Draft, fair_mbps: float) -> tuple[Attempt, int]:
        """Take steps 1 and 2. Return the last try, and how many channels to add from now on."""
        keeping = attrs.evolve(self.rules, kept=self.kept)
        if self.rules.physics.radio.usable_channels:
            share = BRIEF_SHARE if has_sectors_to_choose(keeping) else _FIRST_TRY_SHARE
            return self._try(keeping, self.kept, fair_mbps, share), 0
        extra = 0
        while True:
            tried = self._try(keeping, self.kept, fair_mbps, USUAL_SHARE, extra)
            if tried.fits:
                return tried, extra
            has_no_routes = tried.draft is self.kept
            is_hopeless = has_no_routes or interfering_pins(self.rules)
            if is_hopeless or extra > len(fresh.pairs) or self.context.should_stop():
                return tried, extra + 2
            extra = 2 * extra + 1

    def _quickly(self, fair_mbps: float, least_mbps: float, plenty: IntArray) -> Draft | None:
        """Find any valid draft with little work, or return `None`.

        This tries first fit on the channels `plenty`, and then a search with the least traffic.
        """
        rules = self.rules
        wanted_mbps = least_mbps if rules.installed else fair_mbps  # The least changes no route.
        routed = routed_for(rules, self.kept, wanted_mbps, plenty, self.context)
        if routed and (tried := first_fit(rules, routed, plenty)).fits:
            return tried.draft
        tried = attrs.evolve(self, work=_QUICK_WORK)._try(rules, self.kept, least_mbps, 1.0)
        return tried.draft if tried.fits else None

    def _last_resort(self, fresh: Draft, least_mbps: float) -> Draft:
        """Search at length with the least traffic, and then from a plan on the fewest channels.

        Raises:
            NoPlanError: Neither search found a valid draft. The message names the cause.
        """
        rules = self.rules
        if (tried := self._try(rules, self.kept, least_mbps, LONG_SHARE)).fits:
            return tried.draft
        failures.check_pins_do_not_interfere(rules)
        fewest = self._on_fewest_unrestricted_channels(fresh, least_mbps)
        needed = len(np.unique(fewest.channel))
        if needed > (rules.physics.radio.usable_channels or needed):
            raise failures.too_few_channels(rules, fresh, needed, self.context)

        start = renumbered(fewest, self._numbers())
        tried = self._try(rules, start, least_mbps, USUAL_SHARE)
        if tried.fits:
            return tried.draft
        has_no_routes = tried.draft is start
        if has_no_routes and (rules.ways.pin > 0).any():
            raise failures.pins_take_the_radios(rules)

        def plan_under(eased: Rules) -> Draft | None:
            moved = attrs.evolve(start, network=eased.ways.network)
            tried = self._try(eased, moved, least_mbps, USUAL_SHARE)
            return tried.draft if tried.fits else None

        raise failures.restrictions_prevent_a_plan(
            rules, self._numbers(), needed, plan_under, self.context
        )

    def _on_fewest_unrestricted_channels(self, fresh: Draft, fair_mbps: float) -> Draft:
        """Run `joint`'s search at a fair rate, with no pins, exclusions or leakage."""
        rules = self.rules
        fields = {field.name: getattr(rules, field.name) for field in attrs.fields(SearchSpace)}
        radio = attrs.evolve(rules.physics.radio, leakage_db=None)
        fields["physics"] = attrs.evolve(rules.physics, radio=radio)
        start = attrs.evolve(fresh, flow_mbps=fresh.flow_mbps * fair_mbps / fair_rate_mbps(fresh))
        return fewest_channels(SearchSpace(**fields), start, LONG_SHARE * self.work, self.context)

    def _raised(self, best: Draft, failed: Draft, fair_mbps: float) -> Draft:
        """Climb from a valid draft toward a fair rate. `failed` is where the first step ended."""
        if has_sectors_to_choose(self.rules):
            return self._raised_over_sectors(best, fair_mbps)
        climb = Climb(
            rules=self.rules,
            context=self.context,
            try_rate=lambda start, mbps, share: self._try(self.rules, start, mbps, share),
            finished=self._finished,
            best=best,
            failed=failed,
        )
        return climb.toward(fair_mbps)

    def _raised_over_sectors(self, best: Draft, fair_mbps: float) -> Draft:
        from chanassign_search.fit.sectors import SectorSearch
        from chanassign_search.max_throughput.choices import Choices

        numbers = np.union1d(self._numbers(), best.channel)
        choices = Choices.under(attrs.evolve(self.rules, kept=None), numbers, time_sharing=False)
        search = SectorSearch(self.rules, choices, self.work, self.context, self._finished)
        return search.raised(best, self.kept, fair_mbps)

    def _polished(self, draft: Draft) -> Draft:
        """Shorten a valid draft's routes, or undo needless changes, at the same throughput."""
        numbers = np.union1d(self._numbers(), draft.channel)
        work = _POLISHING_SHARE * self.work
        better = self._finished(polished(self.rules, draft, numbers, work, self.context))
        keeps_throughput = better.throughput_mbps >= draft.throughput_mbps * (1 - _ROUNDING)
        return better if keeps_throughput else draft

    def _finished(self, draft: Draft) -> Draft:
        """Return a valid draft at its best flow, with installed links as fast as they were."""
        if self.rules.installed:
            draft = with_old_rates(draft, self.kept, self.rules.physics)
        return self.rules.at_best_flow(draft)

    def _numbers(self, extra: int = 0) -> IntArray:
        """Return the channels to use. If they are abstract and not limited, add `extra` more."""
        return channel_numbers(self.rules.physics.radio, self.kept, self.channels + extra)

    def _least_mbps(self, fresh: Draft) -> float:
        """Return a fair rate that any tree carries at the lowest rate, on any channel or cable."""
        demand = served_demand(fresh.network, self.rules.ways.pairs)
        free = self.rules.free(self.rules.ways, self._numbers())
        link_mbps = self.rules.capacity_mbps[0] * free.min(where=free > _FULLY_BUSY, initial=1)
        link_mbps *= any_tree_carries(self.rules.ways)
        return float(fresh.network.cable_mbps.min(initial=link_mbps) / demand)

    def _try(
        self, rules: Rules, start: Draft, fair_mbps: float, share: float, extra_channels: int = 0
    ) -> Attempt:
        """Make one attempt with a share of the work. A replan first tries to take no link down."""
        numbers, work, context = self._numbers(extra_channels), share * self.work, self.context
        if rules.installed:
            built = start.pairs[pair_places(start.pairs, self.kept.pairs) >= 0]
            if len(built):
                locking = attrs.evolve(rules, locked=np.vstack([rules.locked, built]))
                few = usual_rounds(rules, brief=True)
                tried = attempt(locking, start, fair_mbps, numbers, work / 2, context, rounds=few)
                if tried.fits:
                    return tried
        rounds = usual_rounds(rules, brief=share <= BRIEF_SHARE)
        return attempt(rules, start, fair_mbps, numbers, work, context, rounds=rounds)
