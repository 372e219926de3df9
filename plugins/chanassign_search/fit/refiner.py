"""The refiner `fit`, which the core runs last when there are rules to keep or a plan to follow."""

from contextlib import suppress
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from chanassign import Draft, NoPlanError, Physics, Radio, RefineProblem, parameter
from chanassign.toolkit import SAME_THROUGHPUT, BoolArray
from chanassign_search.constraints.feasibility import (
    check_reach,
    interfering_pins,
    with_consistent_pins,
)
from chanassign_search.constraints.numbering import (
    abstract_numbers,
    best_channels,
    channel_numbers,
    renumbered,
)
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import fair_rate_mbps, ways_of
from chanassign_search.fit.margins import with_more_margin, with_old_powers
from chanassign_search.min_channels.descent import standard_work
from chanassign_search.min_channels.upgrades import with_faster_links, with_old_rates

_NOTICEABLE_RATIO = 1.01  # A fresh plan is mentioned if it carries this many times as much.


class _Result(NamedTuple):
    """A valid draft, and the rules under which it was found."""

    rules: Rules
    draft: Draft


@attrs.frozen(kw_only=True)
class Fit:
    """Put a plan on real channels, within power limits and pins. It may give up throughput.

    This is constraint repair. The refiner first tries to keep every link and rate, and to change
    only channels. If that fails, it slows or replaces links, and finally lowers the fair rate. It
    never accepts interference. In a band, it then avoids indoor-only, busy, adjacent and radar
    channels where it can. In a replan, it changes as few installed links and channels as it can.

    Attributes:
        real_channels: Always true: the result keeps to the band, its limits and the pins.
        effort: The factor on the number of search steps.
        rotate: Whether arrays that have no given bearing may be rotated.
        headroom: The share of a slowed link's capacity that must stay free, from 0 to below 1.
        margin_db: The fade margin toward which transmit powers are raised, or 0 to keep the least
            powers. It applies to a radio with a noise floor and a power limit, after a search such
            as `joint`.
        replan_throughput: The share of a fresh plan's throughput that a replan aims for. A lower
            share needs fewer changes.

    Example:
        >>> import chanassign
        >>> network = chanassign.generate(4, seed=1)
        >>> plan = chanassign.plan(network, "lab-ca:routing=fast", channels="36-64")
        >>> all(36 <= link.channel <= 64 for link in plan.links)
        True
    """

    real_channels: ClassVar[bool] = True

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )
    rotate: bool = parameter(
        False, help="Rotate the arrays that have no given bearing, if that helps a plan to fit."
    )
    headroom: float = parameter(
        0.0, help="The share of a slowed link's capacity that must stay free.", at_least=0, below=1
    )
    margin_db: float = parameter(
        20.0,
        help="The fade margin toward which a real radio's powers rise after a search like joint.",
        at_least=0,
        at_most=40,
    )
    replan_throughput: float = parameter(
        0.96,
        help="The share of a fresh plan's throughput that a replan aims for.",
        above=0,
        at_most=1,
    )

    def refine(self, problem: RefineProblem) -> Draft:
        """Repair a draft so that it keeps to every rule.

        Args:
            problem: The draft, the physics with its band, and in a replan the installed plan.

        Returns:
            A valid draft on the channels that may really be used.

        Raises:
            NoPlanError: No valid draft was found. The message names the rules that prevent one.
        """
        draft = self._fitted(problem, self.effort)
        if problem.installed is not None and not problem.context.should_stop():
            self._compare_with_fresh(problem, draft)
        return draft

    def _compare_with_fresh(self, problem: RefineProblem, replanned: Draft) -> None:
        """Give a notice if ignoring the installed plan would carry noticeably more."""
        noticeable_mbps = replanned.throughput_mbps * _NOTICEABLE_RATIO
        if not replanned.shared and problem.draft.throughput_mbps < noticeable_mbps:
            return
        with suppress(NoPlanError):
            fresh = self._fitted(attrs.evolve(problem, installed=None), self.effort / 2)
            fresh_mbps = _carried_mbps(fresh, problem.physics)
            replanned_mbps = _carried_mbps(replanned, problem.physics)
            if fresh_mbps > replanned_mbps * _NOTICEABLE_RATIO:
                problem.context.notice(
                    f"A fresh plan would carry about {fresh_mbps:,.1f} Mbit/s, which is "
                    f"{fresh_mbps / replanned_mbps - 1:.0%} more than this one, but it would "
                    "change more of the installed links."
                )

    def _fitted(self, problem: RefineProblem, effort: float) -> Draft:
        """Find valid links and channels, and then raise their rates and powers."""
        from chanassign_search.max_throughput.fitting import fit_shared

        if problem.draft.shared:
            return fit_shared(problem, effort)
        installed, physics = problem.installed, problem.physics
        problem = self._with_best_of_band(problem)
        if not self._raises_powers(problem):
            rules, draft = self._better_of_two_starts(problem, effort)
            return _at_best_rates(rules, draft, installed)

        if installed:  # The search starts from the least powers.
            problem = attrs.evolve(problem, installed=attrs.evolve(installed, tx_power_mw=None))
        rules, draft = self._better_of_two_starts(problem, effort)
        if installed:
            draft = with_old_powers(draft, installed, physics)
        draft = _at_best_rates(rules, draft, installed)
        draft = with_more_margin(draft, physics, self.margin_db, _changed(draft, installed))
        draft = _at_best_rates(rules, draft, installed)  # Stronger links tolerate more.
        return attrs.evolve(draft, tx_power_mw=physics.tx_power_mw(draft.links(physics.radio)))

    def _raises_powers(self, problem: RefineProblem) -> bool:
        """Say whether to raise transmit powers toward the fade margin.

        A baseline keeps the least powers, and powers that a refiner decided stay as they are. A
        replan raises the powers of the links that it changes if the old plan has decided powers.
        """
        radio, power_mw = problem.physics.radio, (problem.installed or problem.draft).tx_power_mw
        is_real_radio = radio.noise_dbm is not None and radio.max_tx_power_dbm is not None
        if not (self.margin_db and is_real_radio):
            return False
        is_decided = power_mw is not None and bool(power_mw.any())
        return is_decided if problem.installed else problem.draft.optimized and not is_decided

    def _better_of_two_starts(self, problem: RefineProblem, effort: float) -> _Result:
        """Search from the draft, and if need be from its built links on their usual sectors.

        An earlier stage may have moved built links from sectors to dedicated radios. Those need
        more channels, so the sectors may do better where channels are short.
        """
        from chanassign_search.fit.rerouting import on_usual_sectors

        usual = None
        if problem.installed is None and problem.draft.network.sectors:
            usual = on_usual_sectors(self._rules(problem, rates=False), problem.draft)
        if usual is None:
            return self._searched(problem, effort)
        from_usual = attrs.evolve(problem, draft=usual)
        try:
            results = [self._searched(problem, effort)]
        except NoPlanError:
            return self._searched(from_usual, effort)
        if results[0].draft.throughput_mbps < usual.throughput_mbps * (1 - SAME_THROUGHPUT):
            with suppress(NoPlanError):
                results.append(self._searched(from_usual, effort))
        return max(results, key=lambda result: result.draft.throughput_mbps)

    def _searched(self, problem: RefineProblem, effort: float) -> _Result:
        """Set up the rules, run the fallbacks, and place the result in the band."""
        from chanassign_search.fit.fallbacks import Fallbacks
        from chanassign_search.fit.spreading import spread_over_band

        fresh, installed, radio = problem.draft, problem.installed, problem.physics.radio
        rules = self._rules_with_pins(problem)
        fair_mbps = fair_rate_mbps(fresh)
        if installed:
            rules = attrs.evolve(rules, kept=installed, installed=True)
            kept, channels = installed, len(np.unique(installed.channel)) + 1
            fair_mbps *= self.replan_throughput
        else:
            kept, channels = _on_first_channels(fresh, radio), len(np.unique(fresh.channel))
        channels = max(channels, len(channel_numbers(radio, kept, 0)))  # Pins may add some.
        numbers = channel_numbers(radio, kept, channels + 1)
        rules = rules.within_limits(numbers)
        check_reach(rules, numbers)

        fallbacks = Fallbacks(
            rules=rules,
            kept=kept,
            channels=channels,
            work=effort * standard_work(fresh),
            context=problem.context,
            polish=fresh.optimized,
        )
        draft = rules.at_best_flow(fallbacks.run(fresh, fair_mbps))
        if radio.band:
            draft = spread_over_band(rules, draft, problem.context)
        if installed:
            draft = with_old_rates(draft, installed, rules.physics)
        return _Result(rules, draft)

    def _with_best_of_band(self, problem: RefineProblem) -> RefineProblem:
        """Narrow the band to its best channels, if `max_channels` allows only some of them."""
        radio, installed = problem.physics.radio, problem.installed
        if not radio.max_channels or radio.max_channels >= len(radio.band):
            return problem
        rules = self._rules(problem, rates=True)
        numbers = np.array([channel.number for channel in radio.band])
        allowed = np.isfinite(rules.link_costs(rules.ways, numbers).choice_cost)
        top_rate_index = allowed.sum(axis=1) - 1
        used = installed.channel if installed else ()
        best = best_channels(radio, numbers, top_rate_index, radio.max_channels, rules.ways, used)
        band = [channel for channel in radio.band if channel.number in best]
        physics = attrs.evolve(problem.physics, radio=attrs.evolve(radio, band=band))
        return attrs.evolve(problem, physics=physics)

    def _rules_with_pins(self, problem: RefineProblem) -> Rules:
        """Return the rules with consistent pins. They let links be slowed only if there is need."""
        radio, start = problem.physics.radio, problem.installed or problem.draft
        has_slowed_links = bool((start.rate_mbps != radio.rate_mbps).any())
        rules = self._rules(problem, rates=radio.is_limited or has_slowed_links)
        if interfering_pins(rules):  # At lower rates, the pinned links may tolerate each other.
            rules = self._rules(problem, rates=True)
        return with_consistent_pins(rules, start)

    def _rules(self, problem: RefineProblem, *, rates: bool) -> Rules:
        rules = Rules.of(problem, rates=rates, headroom=self.headroom, rotate=self.rotate)
        return attrs.evolve(rules, physics=problem.physics)  # This physics includes the band.


def _on_first_channels(draft: Draft, radio: Radio) -> Draft:
    """Renumber a draft's abstract channels to the best that the radio may use."""
    count = len(np.unique(draft.channel))
    if radio.band:
        return renumbered(draft, channel_numbers(radio, draft, count))
    numbers = abstract_numbers(radio, draft.network, [], count)
    return renumbered(draft, numbers[: radio.max_channels])


def _carried_mbps(draft: Draft, physics: Physics) -> float:
    """Return the throughput of a draft's plan, once time sharing and the airtime are counted."""
    from chanassign_search.max_throughput.scored import ScoredDraft

    if draft.shared:
        return ScoredDraft.of(draft, physics).throughput_mbps
    ways = draft.ways(physics.radio)
    busiest = float((ways.busy(draft.flow_mbps) * ways.airtime / ways.free).max())
    return draft.throughput_mbps * min(1.0, physics.radio.airtime / busiest)


def _at_best_rates(rules: Rules, draft: Draft, installed: Draft | None) -> Draft:
    """Raise the rate of every link that can run faster, except unchanged installed links."""
    while True:
        limit_mbps = np.where(_changed(draft, installed), np.inf, 0.0)
        draft = with_faster_links(draft, rules.physics, limit_mbps)
        rebalanced = rules.at_best_flow(draft)
        if rebalanced.throughput_mbps < draft.throughput_mbps * (1 + SAME_THROUGHPUT):
            return draft
        draft = rebalanced  # It may have dropped links, which lets others run faster.


def _changed(draft: Draft, installed: Draft | None) -> BoolArray:
    """Mark the links that are new, or whose channel or rate differs from the installed one."""
    if installed is None or not len(installed.pairs):
        return np.ones(len(draft.pairs), dtype=np.bool_)
    old_index = ways_of(draft).places(ways_of(installed))
    is_retuned = installed.channel[old_index] != draft.channel
    has_new_rate = installed.rate_mbps[old_index] != draft.rate_mbps
    return np.asarray((old_index < 0) | is_retuned | has_new_rate)
