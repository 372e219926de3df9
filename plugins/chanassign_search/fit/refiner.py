"""The refiner `fit`, which the core runs last when there are rules to keep or a plan to follow."""

from contextlib import suppress
from typing import ClassVar

import attrs
import numpy as np

from chanassign import Draft, NoPlanError, Physics, RefineProblem, parameter
from chanassign.toolkit import BoolArray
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

_NOTICEABLE = 1.01  # A ratio of throughputs.


@attrs.frozen(kw_only=True)
class Fit:
    """Put a plan on real channels, within power limits and pins. It may give up throughput."""

    real_channels: ClassVar[bool] = True

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)
    rotate: bool = parameter(False, help="Turn arrays with no given bearing, if that helps.")
    headroom: float = parameter(
        0.0, help="The share of a slowed link's capacity to leave free.", at_least=0, below=1
    )
    margin_db: float = parameter(
        20.0,
        help="After a search such as joint, raise a real radio's powers toward this fade margin.",
        at_least=0,
        at_most=40,
    )
    replan_throughput: float = parameter(
        0.96, help="The share of a fresh plan's throughput that replan keeps.", above=0, at_most=1
    )

    def refine(self, problem: RefineProblem) -> Draft:
        draft = self._fitted(problem, self.effort)
        if problem.installed is not None and not problem.context.should_stop():
            self._compare_with_fresh(problem, draft)
        return draft

    def _compare_with_fresh(self, problem: RefineProblem, kept: Draft) -> None:
        if not kept.shared and problem.draft.throughput_mbps < kept.throughput_mbps * _NOTICEABLE:
            return
        with suppress(NoPlanError):
            fresh = self._fitted(attrs.evolve(problem, installed=None), self.effort / 2)
            fresh_mbps, kept_mbps = (_carried_mbps(each, problem.physics) for each in (fresh, kept))
            if fresh_mbps > kept_mbps * _NOTICEABLE:
                problem.context.notice(
                    f"A fresh plan would carry about {fresh_mbps:,.1f} Mbit/s, which is "
                    f"{fresh_mbps / kept_mbps - 1:.0%} more, with more changes."
                )

    def _fitted(self, problem: RefineProblem, effort: float) -> Draft:
        from chanassign_search.max_throughput.fitting import fit_shared

        if problem.draft.shared:
            return fit_shared(problem, effort)
        problem, installed, physics = (
            self._on_few_channels(problem),
            problem.installed,
            problem.physics,
        )
        spare_power = self._has_spare_power(problem)
        if installed and spare_power:  # The search starts from the least powers.
            problem = attrs.evolve(problem, installed=attrs.evolve(installed, tx_power_mw=None))
        rules, draft = self._with_or_without_free_radios(problem, effort)
        if installed and spare_power:
            draft = with_old_powers(draft, installed, physics)
        draft = _at_best_rates(rules, draft, installed)
        if spare_power:
            draft = with_more_margin(draft, physics, self.margin_db, _changed(draft, installed))
            draft = _at_best_rates(rules, draft, installed)  # Louder links can bear more.
            power_mw = physics.tx_power_mw(draft.links(physics.radio))
            draft = attrs.evolve(draft, tx_power_mw=power_mw)
        return draft

    def _has_spare_power(self, problem: RefineProblem) -> bool:
        """Say whether to raise powers toward the fade margin.

        A baseline keeps the least powers, and those that a refiner decided stay. A replan raises
        the powers of the links that it changes if the old plan has decided powers.
        """
        radio, power_mw = problem.physics.radio, (problem.installed or problem.draft).tx_power_mw
        is_real = radio.noise_dbm is not None and radio.max_tx_power_dbm is not None
        is_decided = power_mw is not None and bool(power_mw.any())
        wanted = is_decided if problem.installed else problem.draft.optimized and not is_decided
        return bool(self.margin_db) and is_real and wanted

    def _with_or_without_free_radios(
        self, problem: RefineProblem, effort: float
    ) -> tuple[Rules, Draft]:
        """Free radios need channels. If those are short, built links may do better on sectors."""
        from chanassign_search.fit.rerouting import on_usual_sectors

        usual = None
        if problem.installed is None and problem.draft.network.sectors:
            usual = on_usual_sectors(self._rules(problem, rates=False), problem.draft)
        if usual is None:
            return self._searched(problem, effort)
        other = attrs.evolve(problem, draft=usual)
        try:
            found = [self._searched(problem, effort)]
        except NoPlanError:
            return self._searched(other, effort)
        if found[0][1].throughput_mbps < usual.throughput_mbps * (1 - 1e-6):
            with suppress(NoPlanError):
                found.append(self._searched(other, effort))
        return max(found, key=lambda each: each[1].throughput_mbps)

    def _searched(self, problem: RefineProblem, effort: float) -> tuple[Rules, Draft]:
        from chanassign_search.fit.fallbacks import Fallbacks
        from chanassign_search.fit.spreading import spread

        fresh, installed, context = problem.draft, problem.installed, problem.context
        network, radio = fresh.network, problem.physics.radio
        kept = installed or fresh
        slowed = bool((kept.rate_mbps != radio.rate_mbps).any())
        rules = self._rules(problem, rates=radio.is_limited or slowed)
        if interfering_pins(rules):  # At lower rates they may not.
            rules = self._rules(problem, rates=True)
        rules = with_consistent_pins(rules, kept)

        fair_mbps, channels = fair_rate_mbps(fresh), len(np.unique(kept.channel))
        if installed:
            fair_mbps, channels = fair_mbps * self.replan_throughput, channels + 1
            rules = attrs.evolve(rules, kept=installed, installed=True)
        elif radio.band:
            kept = renumbered(fresh, channel_numbers(radio, fresh, channels))
        else:
            kept = renumbered(
                fresh, abstract_numbers(radio, network, [], channels)[: radio.max_channels]
            )
        channels = max(channels, len(channel_numbers(radio, kept, 0)))
        numbers = channel_numbers(radio, kept, channels + 1)
        rules = rules.within_limits(numbers)
        check_reach(rules, numbers)

        work = effort * standard_work(fresh)
        job = Fallbacks(
            rules=rules,
            kept=kept,
            channels=channels,
            work=work,
            context=context,
            polish=fresh.optimized,
        )
        draft = rules.at_best_flow(job.run(fresh, fair_mbps))
        draft = spread(rules, draft, context) if radio.band else draft
        return rules, with_old_rates(draft, installed, rules.physics) if installed else draft

    def _on_few_channels(self, problem: RefineProblem) -> RefineProblem:
        """Narrow a band to its best `max_channels`."""
        radio, kept = problem.physics.radio, problem.installed
        if not radio.max_channels or radio.max_channels >= len(radio.band):
            return problem
        rules, numbers = self._rules(problem, rates=True), np.array([c.number for c in radio.band])
        top_rate_index = (
            np.isfinite(rules.link_costs(rules.ways, numbers).choice_cost).sum(axis=1) - 1
        )
        best = best_channels(
            radio,
            numbers,
            top_rate_index,
            radio.max_channels,
            rules.ways,
            kept.channel if kept else (),
        )
        radio = attrs.evolve(radio, band=[each for each in radio.band if each.number in best])
        return attrs.evolve(problem, physics=attrs.evolve(problem.physics, radio=radio))

    def _rules(self, problem: RefineProblem, *, rates: bool) -> Rules:
        rules = Rules.of(problem, rates=rates, headroom=self.headroom, rotate=self.rotate)
        return attrs.evolve(rules, physics=problem.physics)  # With the band.


def _carried_mbps(draft: Draft, physics: Physics) -> float:
    """Return the throughput of a draft's plan, once time sharing and the airtime are counted."""
    from chanassign_search.max_throughput.scored import ScoredDraft

    if draft.shared:
        return ScoredDraft.of(draft, physics).throughput_mbps
    ways = draft.ways(physics.radio)
    busiest = float((ways.busy(draft.flow_mbps) * ways.airtime / ways.free).max())
    return draft.throughput_mbps * min(1.0, physics.radio.airtime / busiest)


def _at_best_rates(rules: Rules, draft: Draft, installed: Draft | None) -> Draft:
    """Speed up the links that can be, but leave alone any that needs no other work."""
    while True:
        most_mbps = np.where(_changed(draft, installed), np.inf, 0.0)
        draft = with_faster_links(draft, rules.physics, most_mbps)
        fuller = rules.at_best_flow(draft)
        if fuller.throughput_mbps < draft.throughput_mbps * (1 + 1e-6):
            return draft
        draft = fuller  # It may have dropped links, which leaves room for others.


def _changed(draft: Draft, installed: Draft | None) -> BoolArray:
    if installed is None or not len(installed.pairs):
        return np.ones(len(draft.pairs), dtype=np.bool_)
    place = ways_of(draft).places(ways_of(installed))
    retuned = installed.channel[place] != draft.channel
    return np.asarray((place < 0) | retuned | (installed.rate_mbps[place] != draft.rate_mbps))
