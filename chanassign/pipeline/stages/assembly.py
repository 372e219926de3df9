"""Turn a finished draft into a plan: measure it, bound it, and verify it."""

import attrs
import numpy as np

from chanassign.base.errors import StrategyError, listed
from chanassign.model.flow.fair_rate import served_demand
from chanassign.model.interference.contention import fair_rate_bound
from chanassign.model.links.draft import Draft
from chanassign.model.links.plan import Plan, Summary, cables_of
from chanassign.model.network.network import interfaces_of
from chanassign.model.physics.feasible_rates import best_rates_mbps
from chanassign.pipeline.diagnostics import notices
from chanassign.pipeline.diagnostics.bottleneck import bottleneck, busiest_turns
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.coloring import Colored, bounded
from chanassign.pipeline.stages.drafting import RoutedDraft
from chanassign.pipeline.stages.link_queries import LinkQueries
from chanassign.verification import verify_with
from chanassign.verification.derived import derive, fastest_mbps, measured_links, measured_summary

_MOST_CANDIDATES_KEPT = 50_000


def assemble(
    draft: Draft, start: RoutedDraft, session: Session, colored: Colored | None = None
) -> Plan:
    """Build the plan, and let none out that fails verification."""
    physics, radio, recipe = start.physics, start.physics.radio, start.recipe
    colored = bounded(draft, physics, session, colored)
    with session.stage("verification"):
        derived = derive(draft, physics)
        if (
            over := (derived.airtime_used / derived.free).max() / radio.airtime
        ) > 1 and radio.airtime < 1:
            draft = attrs.evolve(draft, flow_mbps=draft.flow_mbps / over)
            derived = derive(draft, physics)
        figures = measured_summary(draft, derived, radio)
        bound_mbps = _throughput_bound(draft, start) * fastest_mbps(draft, radio)
        if draft.shared and draft.throughput_bound_mbps is not None:
            bound_mbps = min(bound_mbps, float(draft.throughput_bound_mbps))
        if bound_mbps < draft.throughput_mbps * (1 + 1e-7):
            bound_mbps = draft.throughput_mbps  # Equal, but for rounding.
        best_mbps = best_rates_mbps(physics, draft.links(radio))
        best_mbps = np.where(best_mbps > 0, best_mbps, draft.rate_mbps)
        if draft.shared:
            if draft.schedule is None:
                figures["bottleneck"] = busiest_turns(draft, derived, radio)
        elif draft.throughput_mbps < figures["throughput_ceiling_mbps"] * (1 - 1e-6):
            at_best = attrs.evolve(draft, rate_mbps=np.maximum(best_mbps, draft.rate_mbps))
            figures["bottleneck"] = bottleneck(
                at_best.ways(radio), draft.throughput_mbps / radio.airtime
            )
        plan = Plan(
            network=draft.network,
            links=measured_links(draft, derived, radio),
            summary=Summary(
                channels_lower_bound=colored.lower_bound,
                throughput_upper_bound_mbps=bound_mbps,
                conflict_density=colored.conflict_density,
                candidates=len(start.routed.candidates),
                stopped_by=session.journal.stopped_by,
                **figures,
            ),
            radio=radio,
            method=recipe.name,
            stages=tuple(stage.record for stage in recipe.stages),
            seed=int(session.seed),
            time_limit_s=session.time_limit_s,
            unreachable=tuple(start.unreachable),
            unreachable_because=start.unreachable,
            shares_channels=draft.shared,
            cables=cables_of(draft.network, draft.cable_flow_mbps),
            require_all=session.require_all,
            candidates=_candidates_to_keep(start),
            schedule=draft.schedule,
            notices=(  # The most important first.
                *start.notices,
                *notices.unbuildable_links(draft, derived.budget.total_power_mw, physics),
                *notices.blocked_links(draft, derived.clearance),
                *notices.restricted_channels(draft, radio),
                *session.journal.notices,
                *notices.slow_links(draft, best_mbps, radio),
                *notices.misplaced_links(draft.network),
                *notices.assumed_sectors(draft),
                *notices.idle_interfaces(draft),
                *start.routed.notices,
            ),
            seconds=session.seconds,
            strategies={stage.record.stage: stage.strategy for stage in recipe.active},
        )
        if faults := verify_with(plan, physics).faults:
            names = listed(f"{each.name} ({each.package})" for each in plan.stages[:3])
            raise StrategyError(
                f"the plan failed verification: {listed(faults, 3)}. One of {names} may give "
                "different answers to the same question."
            )
    return plan


def _candidates_to_keep(start: RoutedDraft) -> tuple[tuple[str, str], ...] | None:
    """Return the candidates by the ids of their ends, if a bound on K channels could need them."""
    ids, pairs = start.physics.network.ids, start.routed.candidates
    if start.physics.radio.usable_channels is None or len(pairs) > _MOST_CANDIDATES_KEPT:
        return None
    return tuple((ids[one], ids[other]) for one, other in pairs.tolist())


def _throughput_bound(draft: Draft, start: RoutedDraft) -> float:
    """Return what no plan over the candidates can carry, in capacities of the top rate."""
    network, radio, candidates = draft.network, start.physics.radio, start.routed.candidates
    if draft.shared:
        ways = LinkQueries(start.physics).ways(network, candidates)
        return fair_rate_bound(ways, radio) * served_demand(network, candidates)
    in_proportion = (interfaces_of(network).airtime == 1).all() and not network.cables
    return start.routed.throughput_bound * (radio.airtime if in_proportion else 1.0)
