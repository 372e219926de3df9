"""Check what a refiner returned."""

from collections.abc import Collection

import attrs
import numpy as np

from chanassign.hooks.protocols import RefineProblem
from chanassign.hooks.stage import Stage
from chanassign.model.arrays import adds_to
from chanassign.model.draft import Draft
from chanassign.model.errors import listed
from chanassign.model.network import Network
from chanassign.pipeline.concessions import lost_throughput, reworkings
from chanassign.verification.decisions import decision_faults, rule_faults
from chanassign.verification.measures import measure


def checked_refinement(
    refiner: Stage, problem: RefineProblem, unreachable: Collection[str]
) -> Draft:
    """Ask a refiner for a better draft, and say what it gave up.

    Only the stage `fit` deals in real channels.
    """
    draft, radio = refiner(problem), problem.physics.radio
    if not isinstance(draft, Draft):
        raise refiner.fault(f"returned {draft!r:.60}, not a Draft")
    count = len(draft.pairs)
    if any(each.shape != (count,) for each in (draft.flow_mbps, draft.rate_mbps, draft.channel)):
        raise refiner.fault("returned a draft whose arrays differ in length")
    draft = _with_turns_only(refiner, problem.draft.network, draft)
    if adds_to(problem.candidates, draft.pairs):
        raise refiner.fault("chose a link that is not a candidate")
    if problem.keep_all and adds_to(draft.pairs, problem.draft.pairs):
        raise refiner.fault("dropped a link, though the routing keeps them all")
    if not count or not set(draft.rate_mbps) <= {rate.rate_mbps for rate in radio.rates}:
        raise refiner.fault("returned no links, or a rate that is not in the rate table")

    final = refiner.record.stage == "fit"
    if not final:
        radio = attrs.evolve(radio, band=())
        draft = _numbered_from_one(draft, problem.draft)
    measures = measure(draft, attrs.evolve(problem.physics, radio=radio))
    faults = [*decision_faults(draft, measures, unreachable)]
    if final:
        faults += rule_faults(draft, measures, radio)
    if faults:
        raise refiner.fault(f"returned an invalid plan: {listed(faults, 3)}")
    after = f"After the refiner {refiner.record.name!r}"
    for notice in (
        reworkings(problem, draft) if final else lost_throughput(problem.draft, draft, after)
    ):
        problem.context.notice(notice)
    return draft


def _numbered_from_one(draft: Draft, given: Draft) -> Draft:
    if draft is given:
        return draft
    return attrs.evolve(draft, channel=np.unique(draft.channel, return_inverse=True)[1] + 1)


def _with_turns_only(refiner: Stage, before: Network, draft: Draft) -> Draft:
    """Refuse other changes to the sites. A bearing that a refiner chose does not count as given."""
    after = draft.network
    if after is before:
        return draft
    fault = refiner.fault("changed the sites: it may only turn arrays with no given bearing")
    if before.links != after.links or len(before.nodes) != len(after.nodes):
        raise fault
    nodes = []
    for old, new in zip(before.nodes, after.nodes, strict=True):
        free = "axis_bearing_deg" not in old.given
        nodes.append(old.turned(new.axis_bearing_deg) if free else old)
        if attrs.evolve(new, given=set(old.given)) != nodes[-1]:
            raise fault
    return attrs.evolve(draft, network=attrs.evolve(before, nodes=nodes))
