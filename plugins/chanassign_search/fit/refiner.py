"""The refiner `fit`, which the core runs last when there are rules to keep or a plan to follow."""

import attrs
import numpy as np

from chanassign import Draft, RefineProblem, parameter
from chanassign.toolkit import counted, listed, pair_places
from chanassign_search.engine.descent import standard_work
from chanassign_search.engine.scope import fair_rate_mbps
from chanassign_search.fit.rules import Rules, check_pins, check_reach, link_names

_POLISHING_SHARE = 0.15  # Of the work.


@attrs.frozen(kw_only=True)
class Fit:
    """Put a plan on real channels, within power limits and pins. It may give up throughput."""

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)
    rotate: bool = parameter(False, help="Turn arrays with no given bearing, if that helps.")
    headroom: float = parameter(
        0.0, help="The share of a slowed link's capacity to leave free.", at_least=0, below=1
    )
    replan_throughput: float = parameter(
        0.96, help="The share of a fresh plan's throughput that replan keeps.", above=0, at_most=1
    )

    def refine(self, problem: RefineProblem) -> Draft:
        from chanassign_search.fit import fallbacks
        from chanassign_search.fit.attempts import with_fewest_changes
        from chanassign_search.fit.spreading import spread

        fresh, installed, context = problem.draft, problem.installed, problem.context
        network, radio = fresh.network, problem.physics.radio
        kept = installed or fresh
        limited = bool(radio.band) or radio.max_tx_power_dbm is not None
        slowed = bool((kept.rate_mbps != radio.rate_mbps).any())
        rules = Rules.of(
            problem, rates=limited or slowed, headroom=self.headroom, rotate=self.rotate
        )
        rules = attrs.evolve(rules, physics=problem.physics)  # With the band.
        check_pins(rules, network)

        fair_mbps, channels = fair_rate_mbps(fresh), len(np.unique(kept.channel))
        if installed:
            fair_mbps, channels = fair_mbps * self.replan_throughput, channels + 1
        elif radio.band:
            kept = fallbacks.renumbered(fresh, fallbacks.channel_numbers(radio, fresh, channels))
        else:
            kept = fallbacks.renumbered(fresh, fallbacks.abstract_numbers(network, [], channels))
        check_reach(rules, network, fallbacks.channel_numbers(radio, kept, channels + 1))

        work = self.effort * standard_work(fresh)
        job = fallbacks.Fallbacks(
            rules=rules, kept=kept, channels=channels, work=work, context=context
        )
        draft = job.run(fresh, fair_mbps)
        if installed:
            rules = attrs.evolve(rules, kept=installed)
            numbers = np.union1d(fallbacks.channel_numbers(radio, kept, channels), draft.channel)
            draft = with_fewest_changes(rules, draft, numbers, _POLISHING_SHARE * work, context)
        draft = rules.at_best_flow(draft)
        _say_what_was_given_up(problem, draft)
        return spread(rules, draft, context) if radio.band else draft


def _say_what_was_given_up(problem: RefineProblem, draft: Draft) -> None:
    fresh, notice = problem.draft, problem.context.notice
    if (share := draft.throughput_mbps / fresh.throughput_mbps) < 1 - 1e-6:
        cause = "keep to the old plan" if problem.installed else "fit the channels and power limits"
        cause += " in the time allowed" * problem.context.should_stop()
        notice(
            f"To {cause}, throughput is {draft.throughput_mbps:.2f} Mbit/s: "
            f"{share:.1%} of the {fresh.throughput_mbps:.2f} possible otherwise."
        )
    if problem.installed:
        return
    place = pair_places(fresh.pairs, draft.pairs)
    slowed = (place >= 0) & (draft.rate_mbps[place] < fresh.rate_mbps)
    for changed, what in ((slowed, "slowed"), (place < 0, "rerouted")):
        if changed.any():
            names = listed(link_names(fresh.network, fresh.pairs[changed]), 4)
            notice(f"To fit, {what} {counted(int(changed.sum()), 'link')}: {names}.")
