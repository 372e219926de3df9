"""One try at one fair rate on one set of channels."""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray, fair_flow, pair_places, served_sources
from chanassign_search.engine.channel_state import FULL
from chanassign_search.engine.rounds import Round, holds
from chanassign_search.engine.tables import worst_loads
from chanassign_search.fit.rules import Rules
from chanassign_search.routing.negotiation import negotiate

_ROUNDS = 4
_POLISHING_SLICES = 200


@attrs.frozen
class Attempt:
    """Where a search ended. A draft that does not fit is still a good start for the next one."""

    draft: Draft
    fits: bool


def attempt(
    rules: Rules, start: Draft, fair_mbps: float, numbers: IntArray, work: float, context: Context
) -> Attempt:
    """Look for a valid draft in which every source sends at least `fair_mbps`."""
    state = _carrying(rules, start, fair_mbps, numbers, context)
    if state is None:
        return Attempt(start, fits=False)
    for _ in range(_ROUNDS):
        current = Round(rules, state, numbers, context)
        current.search(work / _ROUNDS)
        state = current.draft()
        if current.valid and holds(rules, state):
            return Attempt(state, fits=True)
        if context.should_stop():
            break
        rules = attrs.evolve(rules, thorough=rules.thorough or current.valid)  # The tables misled.
    return Attempt(state, fits=False)


def mended(rules: Rules, draft: Draft, numbers: IntArray) -> Attempt:
    """Give each link its own channel if it fits there, and otherwise the first that does.

    The links with the least choice go first, so pins are placed before all others.
    """
    count, level = len(draft.pairs), rules.levels(draft.rate_mbps)
    load = worst_loads(rules.physics, draft.links(rules.physics.radio), thorough=rules.thorough)
    allowed = np.isfinite(rules.terms(draft.network, draft.pairs, numbers).fee)[range(count), level]
    place, borne = np.full(count, -1), np.zeros(count)
    for link in np.argsort(allowed.sum(axis=1), kind="stable"):
        placed = np.flatnonzero(place >= 0)
        taken = np.bincount(place[placed], load[link, placed], len(numbers))
        fits = allowed[link] & (taken < FULL)
        fits[place[placed[borne[placed] + load[placed, link] >= FULL]]] = False
        if not fits.any():
            return Attempt(draft, fits=False)
        chosen = np.argmax(fits * (1 + (numbers == draft.channel[link])))
        borne[place == chosen] += load[place == chosen, link]
        place[link], borne[link] = chosen, taken[chosen]
    draft = attrs.evolve(draft, channel=numbers[place])
    return Attempt(draft, fits=holds(rules, draft))


def with_fewest_changes(
    rules: Rules, valid: Draft, numbers: IntArray, work: float, context: Context
) -> Draft:
    """Go on searching from a valid draft, for one that keeps more of `rules.kept`."""
    current = Round(rules, valid, numbers, context)
    best, lowest = valid, current.fees()
    for _ in range(_POLISHING_SLICES):
        current.search(work / _POLISHING_SLICES, until_valid=False)
        if current.valid and current.fees() < lowest - 1e-9 and holds(rules, current.draft()):
            best, lowest = current.draft(), current.fees()
    return best


def _carrying(
    rules: Rules, start: Draft, fair_mbps: float, numbers: IntArray, context: Context
) -> Draft | None:
    """Return `start` with flows for this rate, rerouted where the rules or the rate demand it."""
    network, candidates = start.network, rules.candidates
    terms = rules.terms(network, candidates, numbers)
    capacity_mbps = np.where(terms.highest < 0, 0.0, rules.capacity_mbps[terms.highest])
    place = pair_places(candidates, start.pairs)
    chosen = ((place >= 0) & (capacity_mbps > 0)) | terms.locked

    sources = served_sources(network, candidates).sum()
    rate_mbps, flow_mbps = fair_flow(network, candidates[chosen], capacity_mbps[chosen])
    if (
        rate_mbps < fair_mbps * (1 - 1e-9)
        or served_sources(network, candidates[chosen]).sum() < sources
        or (
            np.bincount(candidates[chosen].ravel(), minlength=len(network.nodes)) > network.radios
        ).any()
    ):
        capacity = capacity_mbps / fair_mbps
        built = negotiate(
            network, candidates, capacity, context, locked=terms.locked, preferred=chosen
        )
        if built is None:
            return None
        chosen = built
        rate_mbps, flow_mbps = fair_flow(network, candidates[chosen], capacity_mbps[chosen])

    return Draft(
        network=network,
        pairs=candidates[chosen],
        flow_mbps=flow_mbps,
        rate_mbps=np.append(start.rate_mbps, rules.rate_mbps[-1])[place[chosen]],
        channel=np.append(start.channel, 0)[place[chosen]],
    ).with_flows(flow_mbps * min(1.0, fair_mbps / rate_mbps), keep=True)
