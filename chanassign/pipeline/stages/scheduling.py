"""The last stage: give a finished draft a schedule, and the flows that the schedule allows."""

from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, pair_places
from chanassign.base.context import Context
from chanassign.base.errors import listed
from chanassign.hooks.protocols.scheduling import ScheduleProblem, as_schedule
from chanassign.hooks.stage import SCHEDULING, Stage
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.interference.aggregate import channel_loads
from chanassign.model.interference.conflicts import sum_of_others
from chanassign.model.interference.medium_access import medium_access, scheduled_flow
from chanassign.model.links.draft import Draft
from chanassign.model.links.slots import Schedule, restricted_to, scheduled_share
from chanassign.model.physics.physics import Physics
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.drafting import RoutedDraft
from chanassign.verification.schedules import malformed_slots

_SCHEDULING_SHARE = 0.8  # The share of the time that is left, under a time limit.


def schedule_draft(
    draft: Draft, start: RoutedDraft, session: Session, installed: IntArray | None = None
) -> Draft:
    """Run the method's scheduling, if it has one. `installed` pairs stay even if they are idle."""
    for scheduling in start.recipe.every(SCHEDULING):
        with session.stage(SCHEDULING, _SCHEDULING_SHARE) as context:
            problem = schedule_problem(draft, start.physics, context)
            schedule, flow_mbps = checked_schedule(scheduling, problem)
            kept = (flow_mbps != 0) | (problem.ways.pin > 0) | start.routed.keep_all
            if installed is not None:
                kept |= pair_places(draft.pairs, installed) >= 0
            draft = attrs.evolve(
                draft.with_flows(flow_mbps, keep=kept), schedule=restricted_to(schedule, kept)
            )
            context.notice(
                "This plan follows a schedule, which needs synchronized TDMA radios: plain 802.11 "
                "will not follow it. Before it was scheduled, the plan carried "
                f"{problem.draft.throughput_mbps:.2f} Mbit/s by the airtime rule."
            )
    return draft


def schedule_problem(draft: Draft, physics: Physics, context: Context) -> ScheduleProblem:
    """Return what a scheduling strategy is asked about a draft."""
    radio, ways = physics.radio, draft.ways(physics.radio)
    if not draft.shared:  # Its flows have not yet been scaled to the airtime.
        fullest = (medium_access(draft, physics).airtime_used() / ways.free).max()
        draft = attrs.evolve(draft, flow_mbps=draft.flow_mbps * min(1, radio.airtime / fullest))
    return ScheduleProblem(
        load=channel_loads(physics, draft.links(radio), draft.channel),
        utilization=draft.flow_mbps / ways.capacity,
        ways=ways,
        draft=draft,
        airtime=radio.airtime,
        context=context,
    )


def checked_schedule(scheduling: Stage, problem: ScheduleProblem) -> tuple[Schedule, FloatArray]:
    """Ask a strategy for a schedule. Return it with each link's flow from its first site."""
    result, ways = scheduling(problem), problem.ways
    with scheduling.blamed():
        result = list(result) if isinstance(result, Iterator) else result
    with scheduling.expecting(result, "a list of (share, link indexes)"):
        schedule = as_schedule(result)
    for subject, reason in malformed_slots(schedule, ways.cell):
        raise scheduling.fault(f"returned an invalid schedule: {subject}: {reason}")
    for number, slot in enumerate(schedule):
        totals = sum_of_others(problem.load[np.ix_(slot.links, slot.links)])
        if (totals >= 1).any():
            raise scheduling.fault(
                f"returned an invalid schedule: in slot {number}, the loads on link "
                f"{slot.links[totals.argmax()]} sum to {totals.max():.3g}, which is not below 1"
            )
    rate_mbps, flow_mbps = scheduled_flow(ways, schedule, problem.airtime)
    if not rate_mbps:
        raise scheduling.fault(_why_no_flow(problem, scheduled_share(schedule, len(ways)) > 0))
    return schedule, flow_mbps


def _why_no_flow(problem: ScheduleProblem, has_slot: BoolArray) -> str:
    network, pairs = problem.ways.network, problem.ways.pairs
    stranded = served_sources(network, pairs) & ~served_sources(network, pairs[has_slot])
    if stranded.any():
        names = listed(network.ids[site] for site in np.flatnonzero(stranded))
        return f"gave no slot to any route from {names} to a gateway"
    return "returned slots that carry no traffic" + (
        " within the limit on hops" if network.max_hops else ""
    )
