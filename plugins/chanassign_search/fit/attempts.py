"""One try at one fair rate on one set of channels."""

import attrs
import numpy as np

from chanassign import Context, Draft, Ways
from chanassign.toolkit import IntArray, pair_places, served_demand
from chanassign_search.engine.cells import fold_terms, leaders, with_slower_cells
from chanassign_search.engine.channel_state import FULL
from chanassign_search.engine.rounds import Round, holds
from chanassign_search.engine.scope import ways_of
from chanassign_search.engine.tables import Band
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
    ways, level = ways_of(draft), rules.levels(draft.rate_mbps)
    band = Band(rules.physics, rules.links(ways, draft.rate_mbps), rules.thorough)
    load, leakage = band.loads(), band.leakage()
    leak = rules.physics.radio.leak(numbers[:, None], numbers) if leakage else None
    fee = fold_terms(rules.terms(ways, numbers), ways, level).fee[range(len(ways)), level]
    place, borne, leader = np.full(len(ways), -1), np.zeros(len(ways)), leaders(ways.cell)
    for link in np.argsort(np.isfinite(fee).sum(axis=1), kind="stable"):
        if leader[link] != link:
            continue
        placed = np.flatnonzero(place >= 0)
        for channel in sorted(
            np.flatnonzero(np.isfinite(fee[link])), key=lambda c: numbers[c] != draft.channel[link]
        ):
            same = place[placed] == channel
            taken, given = (
                np.where(same, each, 0.0) for each in (load[link, placed], load[placed, link])
            )
            if leakage is not None and leak is not None:
                share = leak[channel, place[placed]] * ~same
                for total, at in ((taken, (link, placed)), (given, (placed, link))):
                    total += (
                        np.where(share > 0, np.maximum(leakage.base[at], leakage.at_site[at]), 0)
                        * share
                    )
            if taken.sum() < FULL and (borne[placed] + given < FULL).all():
                borne[placed] += given
                place[link], borne[link] = channel, taken.sum()
                break
        else:
            return Attempt(draft, fits=False)
    draft = attrs.evolve(draft, channel=numbers[place[leader]])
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
    network = start.network
    ways = attrs.evolve(rules.ways, network=network)
    terms, place = rules.terms(ways, numbers), ways.places(ways_of(start))
    ways = attrs.evolve(
        ways, capacity=np.where(terms.highest < 0, 0.0, rules.capacity_mbps[terms.highest])
    )
    had = (place >= 0) & (ways.capacity > 0)
    best_first = np.lexsort((ways.capacity == 0, ~had))  # A locked pair needs only one of its ways.
    locked = terms.locked & (
        best_first[pair_places(ways.pairs, ways.pairs[best_first])] == np.arange(len(ways))
    )
    chosen = had | locked

    rate_mbps, flow_mbps = ways[chosen].fair_flow()
    if (
        rate_mbps < fair_mbps * (1 - 1e-9)
        or served_demand(network, ways.pairs[chosen]) < served_demand(network, ways.pairs)
        or (ways[chosen].radios_used > network.radios).any()
    ):
        built = negotiate(ways, fair_mbps, context, locked=locked, preferred=chosen)
        if built is None:
            return None
        chosen = built
        rate_mbps, flow_mbps = ways[chosen].fair_flow()
    flow_mbps = flow_mbps * min(1.0, fair_mbps / rate_mbps)

    ways, place, highest = ways[chosen], place[chosen], terms.highest[chosen]
    level = np.append(rules.levels(start.rate_mbps), -1)[place]
    level = np.where((level < 0) | ((ways.sector >= 0) & (level > highest)), highest, level)
    overfull = attrs.evolve(ways, capacity=rules.capacity_mbps[level]).busy(flow_mbps) > 1 + 1e-9
    level = np.where(overfull & (ways.sector >= 0), highest, level)
    channel = _of_their_cells(ways, np.append(start.channel, 0)[place])
    draft = rules.draft(ways, rules.rate_mbps[level], channel, flow_mbps)
    return (
        draft
        if rules.kept
        else with_slower_cells(rules, draft, rules.terms(ways_of(draft), numbers))
    )


def _of_their_cells(ways: Ways, channel: IntArray) -> IntArray:
    """Put a new link, whose channel is 0, on that of its cell."""
    of_cell = np.zeros(len(ways), dtype=np.int64)
    np.maximum.at(of_cell, ways.cell, channel)
    return of_cell[ways.cell]
