"""The order in which things are given up until a plan fits.

First nothing: the links keep their rates and, where they can, their places. Then any link may be
slowed or replaced. Then abstract channels grow in number, while a real band, which cannot, gives
up throughput. Interference is never among the things given up.
"""

from itertools import count, islice

import attrs
import numpy as np

from chanassign import Context, Draft, Network, NoPlanError, Radio
from chanassign.toolkit import IntArray, counted, listed, served_sources
from chanassign_search.engine.descent import fewest_channels
from chanassign_search.engine.scope import Scope, fair_rate_mbps
from chanassign_search.fit.attempts import Attempt, attempt
from chanassign_search.fit.rules import Rules, interfering_pins

_BISECTIONS = 6
_CLOSE_ENOUGH = 0.01  # Of the fair rate.
_GENTLE_SHARE, _STEP_SHARE = 0.05, 0.15  # Of the work.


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
            tried = self._try(gentle, close, fair_mbps, 0, _GENTLE_SHARE)
            if not tried.fits:
                tried = self._try(self.rules, tried.draft, fair_mbps, 0, 0.6)
            return tried.draft if tried.fits else self._slower(tried.draft, fresh, fair_mbps, 0)

        extra = 0
        while not (tried := self._try(gentle, close, fair_mbps, extra, _STEP_SHARE)).fits:
            unroutable = tried.draft is close
            if (
                unroutable
                or extra > len(fresh.pairs)
                or interfering_pins(self.rules, fresh.network)
            ):
                return self._slower(close, fresh, fair_mbps, extra + 2)
            extra = 2 * extra + 1
        return tried.draft

    def _slower(self, failed: Draft, fresh: Draft, high_mbps: float, extra: int) -> Draft:
        """Find that anything fits at all, and then bisect the fair rate."""
        network = fresh.network
        sources = int(served_sources(network, self.rules.candidates).sum())
        least_mbps = self.rules.capacity_mbps[0] / sources  # Any tree carries this.
        tried = self._try(self.rules, failed, least_mbps, extra, 0.5)
        if not tried.fits:
            tried = self._last_resort(fresh, least_mbps, extra)
        best = self.rules.at_best_flow(tried.draft)
        for _ in range(_BISECTIONS):
            low_mbps = fair_rate_mbps(best)
            if low_mbps > high_mbps * (1 - _CLOSE_ENOUGH) or self.context.should_stop():
                break
            middle_mbps = (low_mbps + high_mbps) / 2
            tried = self._try(self.rules, failed, middle_mbps, extra, _STEP_SHARE)
            if tried.fits:
                best = self.rules.at_best_flow(tried.draft)
            else:
                failed, high_mbps = tried.draft, middle_mbps
        return best

    def _last_resort(self, fresh: Draft, least_mbps: float, extra: int) -> Attempt:
        """Search from the other side, down from a valid plan. If that is no better, explain."""
        rules, radio = self.rules, self.rules.physics.radio
        if pins := interfering_pins(rules, fresh.network):
            raise NoPlanError(f"no plan was found: these pinned links interfere: {listed(pins)}")
        fields = {field.name: getattr(rules, field.name) for field in attrs.fields(Scope)}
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
                "with more elements in each array (--extra-elements), narrower antennas, chosen "
                "bearings (-m joint-full), or shorter links."
            )
        numbers = channel_numbers(radio, self.kept, self.channels + extra)
        tried = self._try(rules, renumbered(fewest, numbers), least_mbps, extra, _STEP_SHARE)
        if not tried.fits:
            raise NoPlanError(
                f"no plan was found: {needed} channels would do, but not with these power limits, "
                "pins and excluded channels. Lift some, or use antennas with more gain."
            )
        return tried

    def _try(
        self, rules: Rules, start: Draft, fair_mbps: float, extra: int, share: float
    ) -> Attempt:
        numbers = channel_numbers(rules.physics.radio, self.kept, self.channels + extra)
        self.context.progress(f"fit: {fair_mbps:.3g} Mbit/s a site on {len(numbers)} channels")
        return attempt(rules, start, fair_mbps, numbers, share * self.work, self.context)


def channel_numbers(radio: Radio, kept: Draft, wanted: int) -> IntArray:
    """Return the channels to use, the best first: the band, or `wanted` abstract ones."""
    if radio.band:
        best_first = sorted(radio.band, key=lambda each: (each.dfs, -(each.max_eirp_dbm or 0)))
        return np.array([channel.number for channel in best_first])
    return abstract_numbers(kept.network, kept.channel.tolist(), wanted)


def abstract_numbers(network: Network, used: list[int], wanted: int) -> IntArray:
    """Return the pinned and the used numbers, and the lowest that no site excludes after them."""
    taken = sorted({*used, *(link.channel for link in network.links if link.channel)})
    barred = {*taken, *(number for node in network.nodes for number in node.excluded_channels)}
    free = (number for number in count(1) if number not in barred)
    return np.array([*taken, *islice(free, max(0, wanted - len(taken)))])


def renumbered(draft: Draft, numbers: IntArray) -> Draft:
    """Give the fullest channels the first numbers. Links left without one get 0."""
    _, place, links = np.unique(draft.channel, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-links, kind="stable"))[place]
    return attrs.evolve(draft, channel=np.append(numbers, 0)[rank.clip(max=len(numbers))])
