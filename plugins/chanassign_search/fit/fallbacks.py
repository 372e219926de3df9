"""The order in which things are given up until a plan fits.

First nothing: the links keep their rates and, where they can, their places. Then any link may be
slowed or replaced. Then abstract channels grow in number, while a real band, which cannot, gives
up throughput. Interference is never among the things given up.
"""

from typing import Self

import attrs
import numpy as np

from chanassign import Context, Draft, NoPlanError
from chanassign.toolkit import counted, listed, served_demand
from chanassign_search.engine.descent import fewest_channels
from chanassign_search.engine.scope import Scope, fair_rate_mbps
from chanassign_search.fit.attempts import Attempt, attempt, mended
from chanassign_search.fit.numbering import channel_numbers, renumbered
from chanassign_search.fit.obstacles import interfering_pins
from chanassign_search.fit.rules import Rules
from chanassign_standard.routing import any_tree_carries

_BISECTIONS = 6
_NARROW_MHZ = 20
_CLOSE_ENOUGH = 0.01  # Of the fair rate.
_GENTLE_SHARE, _STEP_SHARE = 0.05, 0.15  # Of the work.
_GRACE = 2e7  # The work allowed after a stop, if there is no plan yet: under a second.


@attrs.frozen(kw_only=True, eq=False)
class Fallbacks:
    """One run of `fit`.

    Attributes:
        rules: With nothing kept.
        kept: The plan to stay close to, on the numbers of `channel_numbers`.
        channels: How many abstract channels to try first.
    """

    rules: Rules
    kept: Draft
    channels: int
    work: float
    context: Context

    def run(self, fresh: Draft, fair_mbps: float) -> Draft:
        """Return a valid draft at `fair_mbps`, or at the highest rate below it that was found."""
        gentle, close = attrs.evolve(self.rules, kept=self.kept), self.kept
        if self.rules.physics.radio.band:
            tried = self._within(0.25)._try(gentle, close, fair_mbps, 0, _GENTLE_SHARE)
            if not tried.fits:
                tried = self._within(0.4)._try(self.rules, tried.draft, fair_mbps, 0, 0.6)
            return tried.draft if tried.fits else self._slower(tried.draft, fresh, fair_mbps, 0)

        extra = 0
        while not (tried := self._try(gentle, close, fair_mbps, extra, _STEP_SHARE)).fits:
            unroutable = tried.draft is close
            if unroutable or extra > len(fresh.pairs) or interfering_pins(self.rules):
                return self._slower(close, fresh, fair_mbps, extra + 2)
            extra = 2 * extra + 1
        return tried.draft

    def _within(self, share: float) -> Self:
        """Limit a try to a share of the time left: one that fails would otherwise take it all."""
        if self.context.time_limit_s is None:
            return self
        context = attrs.evolve(self.context, time_limit_s=share * self.context.seconds_left())
        return attrs.evolve(self, context=context)

    def _slower(self, failed: Draft, fresh: Draft, high_mbps: float, extra: int) -> Draft:
        """Find that anything fits at all, and then bisect the fair rate."""
        demand = served_demand(fresh.network, self.rules.ways.pairs)
        least_mbps = self.rules.capacity_mbps[0] * any_tree_carries(self.rules.ways) / demand
        tried = self._try(self.rules, failed, least_mbps, extra, 0.5)
        if not tried.fits and self.context.should_stop():  # A late plan is better than none.
            unhurried = attrs.evolve(self, context=Context(rng=self.context.rng), work=_GRACE)
            tried = unhurried._try(self.rules, tried.draft, least_mbps, extra, 1.0)
        if not tried.fits:
            tried = self._last_resort(fresh, least_mbps, extra)
        best = self.rules.at_best_flow(tried.draft)
        for _ in range(_BISECTIONS):
            low_mbps = fair_rate_mbps(best)
            if low_mbps > high_mbps * (1 - _CLOSE_ENOUGH) or self.context.should_stop():
                break
            middle_mbps = (low_mbps + high_mbps) / 2
            tried = self._within(0.4)._try(self.rules, failed, middle_mbps, extra, _STEP_SHARE)
            if tried.fits:
                best = self.rules.at_best_flow(tried.draft)
            else:
                failed, high_mbps = tried.draft, middle_mbps
        return best

    def _last_resort(self, fresh: Draft, least_mbps: float, extra: int) -> Attempt:
        """Search from the other side, down from a valid plan. If that is no better, explain."""
        rules, radio = self.rules, self.rules.physics.radio
        if pins := interfering_pins(rules):
            raise NoPlanError(f"no plan was found: these pinned links interfere: {listed(pins)}")
        fields = {field.name: getattr(rules, field.name) for field in attrs.fields(Scope)}
        fields["physics"] = attrs.evolve(rules.physics, radio=attrs.evolve(radio, leakage_db=None))
        trickle = attrs.evolve(
            fresh, flow_mbps=fresh.flow_mbps * least_mbps / fair_rate_mbps(fresh)
        )
        fewest = fewest_channels(Scope(**fields), trickle, self.work / 2, self.context)
        needed = len(np.unique(fewest.channel))
        if 0 < len(radio.band) < needed:
            in_time = " in the time allowed" if self.context.should_stop() else ""
            raise NoPlanError(
                f"no plan was found{in_time} on {counted(len(radio.band), 'channel')}: the fewest "
                f"found is {needed}, at the lowest rate and with the least traffic. Fewer would do "
                "with narrower beams, with shorter links, or for arrays with more elements "
                "(--extra-elements) or chosen bearings (-m joint-full)."
                + " Narrower channels would be more."
                * (radio.width_mhz > _NARROW_MHZ)
            )
        numbers = channel_numbers(radio, self.kept, self.channels + extra)
        start = renumbered(fewest, numbers)
        tried = self._try(rules, start, least_mbps, extra, _STEP_SHARE)
        if tried.draft is start and (pinned := rules.ways.pairs[rules.ways.pin > 0]).size:
            names = listed(fresh.network.link_names(pinned))
            raise NoPlanError(
                f"no plan was found: the pinned links ({names}) leave too few radios for the rest"
            )
        if not tried.fits:
            raise NoPlanError(
                f"no plan was found: {counted(needed, 'channel')} would do, but not with these "
                f"power limits, {'leakage, ' * radio.leaks}pins and excluded channels. "
                "Lift some, or use antennas with more gain."
            )
        return tried

    def _try(
        self, rules: Rules, start: Draft, fair_mbps: float, extra: int, share: float
    ) -> Attempt:
        """Search. If time runs out, mend by first fit, with as many channels as that takes."""
        radio, context = rules.physics.radio, self.context
        numbers = channel_numbers(radio, self.kept, self.channels + extra)
        context.progress(f"fit: {fair_mbps:.3g} Mbit/s a site on {len(numbers)} channels")
        tried = attempt(rules, start, fair_mbps, numbers, share * self.work, context)
        if tried.fits or tried.draft is start or not context.should_stop():
            return tried
        plenty = channel_numbers(radio, self.kept, len(numbers) + len(tried.draft.pairs))
        return mended(rules, tried.draft, plenty)
