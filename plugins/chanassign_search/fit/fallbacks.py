"""The order in which things are given up until a plan fits.

First nothing: the links keep their rates and, where they can, their places. Then any link may be
slowed or replaced. Then abstract channels grow in number, while a fixed number of them gives
up throughput. Interference is never among the things given up.

The tries come in one order whatever the clock says, the cheap ones first, and the best so far is
kept. So stopping later never gives less throughput.
"""

from functools import partial

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError
from chanassign.toolkit import IntArray, counted, listed, pair_places, served_demand
from chanassign_search.constraints.causes import (
    LEAKAGE,
    Cause,
    binding_causes,
    explain_causes,
    if_valid,
    leakage_causes,
    without_leakage,
)
from chanassign_search.constraints.feasibility import interfering_pins, pinned_draft
from chanassign_search.constraints.numbering import channel_numbers, renumbered
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import SearchSpace, fair_rate_mbps
from chanassign_search.fit.attempts import (
    Attempt,
    attempt,
    has_sectors_to_choose,
    repaired,
    usual_rounds,
)
from chanassign_search.fit.rerouting import carrying
from chanassign_search.min_channels.descent import fewest_channels
from chanassign_search.min_channels.polishing import polished
from chanassign_search.min_channels.rotations import bearing_matters
from chanassign_search.min_channels.upgrades import with_old_rates
from chanassign_standard.routing.shortest_path import any_tree_carries

_NARROW_MHZ = 20
_NONE_FREE = 1e-6  # Of a channel's time.
_STEP, _NEARLY_ALL = 0.03, 0.1  # Of the fair rate.
_BRIEF_SHARE, _GENTLE_SHARE, _STEP_SHARE, _WHOLE_SHARE = 0.02, 0.05, 0.15, 0.5  # Of the work.
_POLISHING_SHARE = 0.12
_CLIMBING_TRIES = 7
_AT_ONCE = 2e7  # The work that goes on after a stop, if there is no plan yet.


@attrs.frozen(kw_only=True, eq=False)
class Fallbacks:
    """One run of `fit`.

    Attributes:
        rules: With nothing kept, unless it is installed.
        kept: The plan to stay close to, on the numbers of `channel_numbers`.
        channels: How many abstract channels to try first.
        polish: Go on to shorten the routes if the first try fits, but had to replace links.
    """

    rules: Rules
    kept: Draft
    channels: int
    work: float
    context: Context
    polish: bool

    def run(self, fresh: Draft, fair_mbps: float) -> Draft:
        """Return a valid draft at `fair_mbps`, or at the highest rate below it that was found."""
        gentle, extra = attrs.evolve(self.rules, kept=self.kept), 0
        own_rng = self.context.rng.spawn(1)[0]
        if self.rules.physics.radio.usable_channels:
            share = _BRIEF_SHARE if has_sectors_to_choose(gentle) else _GENTLE_SHARE
            tried = self._try(gentle, self.kept, fair_mbps, 0, share)
        else:
            while not (tried := self._try(gentle, self.kept, fair_mbps, extra, _STEP_SHARE)).fits:
                hopeless = tried.draft is self.kept or interfering_pins(self.rules)
                if hopeless or extra > len(fresh.pairs) or self.context.should_stop():
                    extra += 2
                    break
                extra = 2 * extra + 1
        if tried.fits:
            rerouted = (pair_places(tried.draft.pairs, self.kept.pairs) < 0).any()
            wanted = self.rules.installed or (rerouted and self.polish)
            return self._polished(tried.draft, extra) if wanted else tried.draft
        unhurried = attrs.evolve(self, context=Context(rng=own_rng, cores=self.context.cores))
        best = unhurried._at_once(fresh, fair_mbps, extra) or self._last_resort(fresh, extra)
        best = self._finished(best)
        if has_sectors_to_choose(self.rules):
            best = self._raised_over_sectors(best, fair_mbps, extra)
        else:
            best = self._raised(best, tried.draft, fair_mbps, extra)
        return self._polished(best, extra)

    def _raised_over_sectors(self, best: Draft, fair_mbps: float, extra: int) -> Draft:
        from chanassign_search.fit.sectors import SectorSearch
        from chanassign_search.max_throughput.choices import Choices

        numbers = np.union1d(self._numbers(extra), best.channel)
        choices = Choices.under(attrs.evolve(self.rules, kept=None), numbers, time_sharing=False)
        search = SectorSearch(self.rules, choices, self.work, self.context, self._finished)
        return search.raised(best, self.kept, fair_mbps)

    def _polished(self, draft: Draft, extra: int) -> Draft:
        numbers = np.union1d(self._numbers(extra), draft.channel)
        work = _POLISHING_SHARE * self.work
        better = self._finished(polished(self.rules, draft, numbers, work, self.context))
        return better if better.throughput_mbps >= draft.throughput_mbps * (1 - 1e-9) else draft

    def _report(self, best: Draft, share: float) -> None:
        self.context.progress(f"fit: {best.throughput_mbps:.4g} Mbit/s so far", share)

    def _numbers(self, extra: int) -> IntArray:
        return channel_numbers(self.rules.physics.radio, self.kept, self.channels + extra)

    def _at_once(self, fresh: Draft, fair_mbps: float, extra: int) -> Draft | None:
        """Find any plan in well under a second: by first fit, or else with the least traffic."""
        rules, radio = self.rules, self.rules.physics.radio
        plenty = channel_numbers(radio, self.kept, self.channels + len(fresh.pairs))
        fair_mbps = self._least_mbps(fresh) if rules.installed else fair_mbps  # Changes no route.
        routed = carrying(rules, self.kept, fair_mbps, plenty, self.context)
        if routed and (tried := repaired(rules, routed, plenty)).fits:
            return tried.draft
        brief = attrs.evolve(self, work=_AT_ONCE)
        tried = brief._try(rules, self.kept, self._least_mbps(fresh), extra, 1.0)
        return tried.draft if tried.fits else None

    def _raised(self, best: Draft, failed: Draft, fair_mbps: float, extra: int) -> Draft:
        """Bisect the fair rate briefly. Then climb at length, until a small step fails."""
        spent = 0.0

        def reaches(wanted_mbps: float, share: float) -> bool:
            nonlocal best, failed, spent
            self._report(best, spent / (spent + _STEP_SHARE + share))
            spent += share
            start = best if self.rules.installed else failed
            tried = self._try(self.rules, start, wanted_mbps, extra, share)
            found = self._finished(tried.draft) if tried.fits else best
            if self.rules.score(found) <= self.rules.score(best):
                failed = tried.draft
                return False
            best = found
            return True

        def room_below(mbps: float, share: float) -> bool:
            return fair_rate_mbps(best) < mbps * (1 - share) and not self.context.should_stop()

        high_mbps = fair_mbps
        if room_below(fair_mbps, 1e-9) and not self.rules.installed:
            reaches(fair_mbps, _BRIEF_SHARE)
        while room_below(high_mbps, _STEP):
            wanted_mbps = (fair_rate_mbps(best) + high_mbps) / 2
            high_mbps = high_mbps if reaches(wanted_mbps, _BRIEF_SHARE) else wanted_mbps

        step, left = _STEP, _CLIMBING_TRIES
        while step >= _STEP / 16 and left and room_below(fair_mbps, 1e-9):
            wanted_mbps = min(fair_rate_mbps(best) * (1 + step), fair_mbps)
            share = _STEP_SHARE if step >= _STEP else _BRIEF_SHARE
            step, left = step * (2 if reaches(wanted_mbps, share) else 0.25), left - 1
        if room_below(fair_mbps, 1e-9) and not room_below(fair_mbps, _NEARLY_ALL):
            reaches(fair_mbps, _WHOLE_SHARE)
        return best

    def _finished(self, draft: Draft) -> Draft:
        """Return a valid draft at its best flow, with installed links as fast as they were."""
        if self.rules.installed:
            draft = with_old_rates(draft, self.kept, self.rules.physics)
        return self.rules.at_best_flow(draft)

    def _least_mbps(self, fresh: Draft) -> float:
        """Return a fair rate that any tree carries at the lowest rate, on any channel or cable."""
        demand = served_demand(fresh.network, self.rules.ways.pairs)
        free = self.rules.free(self.rules.ways, self._numbers(0))
        least_mbps = self.rules.capacity_mbps[0] * free.min(where=free > _NONE_FREE, initial=1)
        least_mbps *= any_tree_carries(self.rules.ways)
        return float(fresh.network.cable_mbps.min(initial=least_mbps) / demand)

    def _last_resort(self, fresh: Draft, extra: int) -> Draft:
        """Search at length, and then down from a valid plan. If that is no better, explain."""
        rules, radio, least_mbps = self.rules, self.rules.physics.radio, self._least_mbps(fresh)
        if (tried := self._try(rules, self.kept, least_mbps, extra, 0.5)).fits:
            return tried.draft
        if (pinned := pinned_draft(rules)) and (pins := interfering_pins(rules)):
            leakage = explain_causes(leakage_causes(rules, partial(if_valid, pinned)))
            raise NoPlanError(
                f"no plan was found: these pinned links interfere: {listed(pins)}{leakage}"
            )
        fields = {field.name: getattr(rules, field.name) for field in attrs.fields(SearchSpace)}
        fields["physics"] = attrs.evolve(rules.physics, radio=attrs.evolve(radio, leakage_db=None))
        trickle = attrs.evolve(
            fresh, flow_mbps=fresh.flow_mbps * least_mbps / fair_rate_mbps(fresh)
        )
        fewest = fewest_channels(SearchSpace(**fields), trickle, self.work / 2, self.context)
        needed = len(np.unique(fewest.channel))
        if (most := radio.usable_channels or needed) < needed:
            in_time = " in the time allowed" if self.context.should_stop() else ""
            raise NoPlanError(
                f"no plan was found{in_time} on {counted(most, 'channel')}: the fewest "
                f"found is {needed}, at the lowest rate and with the least traffic. "
                "With -m joint-shared, links take turns, and need fewer. "
                + _to_need_fewer(rules, fresh)
            )
        start = renumbered(fewest, self._numbers(extra))
        tried = self._try(rules, start, least_mbps, extra, _STEP_SHARE)
        if tried.draft is start and (pinned_pairs := rules.ways.pairs[rules.ways.pin > 0]).size:
            names, hops = listed(fresh.network.link_names(pinned_pairs)), fresh.network.max_hops
            raise NoPlanError(
                f"no plan was found: the pinned links ({names}) leave too few radios for the rest"
                + (f" within {counted(hops, 'hop')}" if hops else "")
            )
        if not tried.fits:
            raise NoPlanError(
                f"no plan was found, though {counted(needed, 'unrestricted channel')} would do"
                + explain_causes(self._causes(start, least_mbps, extra))
            )
        return tried.draft

    def _causes(self, start: Draft, fair_mbps: float, extra: int) -> list[Cause]:
        """Return what keeps a draft that is valid on abstract channels from fitting."""

        def planned(rules: Rules) -> Draft | None:
            moved = attrs.evolve(start, network=rules.ways.network)
            tried = self._try(rules, moved, fair_mbps, extra, _STEP_SHARE)
            return tried.draft if tried.fits else None

        def binding(rules: Rules) -> list[Cause]:
            numbers = self._numbers(extra)
            return binding_causes(rules, numbers, lambda eased: bool(planned(eased)), self.context)

        causes = leakage_causes(self.rules, planned) + binding(self.rules)
        if not causes and self.rules.physics.radio.leaks:  # It takes leakage and more.
            return [LEAKAGE, *binding(without_leakage(self.rules))]
        return causes

    def _try(
        self, rules: Rules, start: Draft, fair_mbps: float, extra: int, share: float
    ) -> Attempt:
        numbers = self._numbers(extra)
        work, rounds = share * self.work, usual_rounds(rules, brief=share <= _BRIEF_SHARE)
        if rules.installed and len(
            built := start.pairs[pair_places(start.pairs, self.kept.pairs) >= 0]
        ):
            staying = attrs.evolve(rules, locked=np.vstack([rules.locked, built]))
            few = usual_rounds(rules, brief=True)
            tried = attempt(staying, start, fair_mbps, numbers, work / 2, self.context, rounds=few)
            if tried.fits:  # No link had to come down.
                return tried
        return attempt(rules, start, fair_mbps, numbers, work, self.context, rounds=rounds)


def _to_need_fewer(rules: Rules, draft: Draft) -> str:
    """Advise only what changes the gains of these antennas."""
    physics, advice = rules.physics, ["narrower beams (--antenna)", "shorter links"]
    links = draft.links(physics.radio)
    larger = attrs.evolve(links, elements=links.elements + 1)
    if not np.allclose(physics.partner_gain(links), physics.partner_gain(larger)):
        advice.append("more elements (--extra-elements)")
    if not rules.rotate and bearing_matters(physics, links, len(draft.network.nodes)).any():
        advice.append("chosen bearings (-m joint-full)")
    narrower = " Narrower channels would be more." * (physics.radio.width_mhz > _NARROW_MHZ)
    return f"Fewer would do with {', or '.join(advice)}.{narrower}"
