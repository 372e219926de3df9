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
from chanassign.verification.decisions import decision_faults, rule_faults
from chanassign.verification.measures import measure


def checked_refinement(
    refiner: Stage, problem: RefineProblem, unreachable: Collection[str]
) -> Draft:
    """Ask a refiner for a better draft. Only the stage `fit` deals in real channels."""
    draft, radio = refiner(problem), problem.physics.radio
    if not isinstance(draft, Draft):
        raise refiner.fault(f"returned {draft!r:.60}, not a Draft")
    count = len(draft.pairs)
    if any(each.shape != (count,) for each in (draft.flow_mbps, draft.rate_mbps, draft.channel)):
        raise refiner.fault("returned a draft whose arrays differ in length")
    if not _only_turned(problem.draft.network, draft.network):
        raise refiner.fault("changed the sites: it may only turn arrays with no given bearing")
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
    return draft


def _numbered_from_one(draft: Draft, given: Draft) -> Draft:
    if draft is given:
        return draft
    return attrs.evolve(draft, channel=np.unique(draft.channel, return_inverse=True)[1] + 1)


def _only_turned(before: Network, after: Network) -> bool:
    if before.links != after.links or len(before.nodes) != len(after.nodes):
        return False
    return all(
        old == new
        or (
            "axis_bearing_deg" not in old.given
            and attrs.evolve(new, axis_bearing_deg=old.axis_bearing_deg) == old
        )
        for old, new in zip(before.nodes, after.nodes, strict=True)
    )
