"""Routes that carry a fair rate within the rules, as the start of a search."""

import attrs
import numpy as np

from chanassign import Context, Draft, Ways
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    borne_loads,
    pair_places,
    served_demand,
)
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import LinkCosts, ways_of
from chanassign_search.min_channels.cells import with_slower_cells
from chanassign_search.routing.negotiation import negotiate
from chanassign_standard.routing.hop_limit import short_routes

_ROUNDING = 1e-9  # A fair rate or an airtime may miss its limit by this share.


def routed_for(
    rules: Rules,
    start: Draft,
    fair_mbps: float,
    numbers: IntArray,
    context: Context,
    radios: IntArray | None = None,
) -> Draft | None:
    """Give a draft the flows of a fair rate, and reroute it only if the rules or the rate need it.

    Args:
        rules: The candidate links, and the rates and channels that each may have.
        start: The draft whose links, rates and channels stay where they can.
        fair_mbps: The fair rate to carry.
        numbers: The channels that may be used.
        context: The source of randomness and of stop requests.
        radios: Shape (sites,): how many radios each site may use. By default, all of them.

    Returns:
        A draft whose links may interfere, or `None` if no routes were found. A new link has the
        channel of its cell, or 0 if the cell is new too.
    """
    radios = start.network.radios if radios is None else radios
    ways = attrs.evolve(rules.ways, network=start.network)
    costs, start_index = rules.link_costs(ways, numbers), ways.places(ways_of(start))
    ways = attrs.evolve(ways, capacity=costs.max_capacity(rules.capacity_mbps))
    is_kept = (start_index >= 0) & (ways.capacity > 0)
    locked = costs.locked & _best_of_each_pair(ways, is_kept)
    chosen = is_kept | locked

    # Try the links at their present rates, then at their best rates, and then other links.
    top = len(rules.rate_mbps) - 1
    rate_index = np.append(rules.rate_indices(start.rate_mbps), top)[start_index]
    present_mbps = np.minimum(ways.capacity, rules.capacity_mbps[rate_index])
    required_mbps = fair_mbps * (1 - _ROUNDING)
    reached_mbps, flow_mbps = attrs.evolve(ways, capacity=present_mbps)[chosen].fair_flow()
    if reached_mbps < required_mbps:
        reached_mbps, flow_mbps = ways[chosen].fair_flow()
    if (
        reached_mbps < required_mbps
        or not _serves_all(ways, chosen)
        or (ways[chosen].radios_used > radios).any()
    ):
        rerouted = _rerouted(rules, ways, chosen, locked, radios, fair_mbps, context)
        if rerouted is None:
            return None
        chosen = rerouted
        reached_mbps, flow_mbps = ways[chosen].fair_flow()
    flow_mbps = flow_mbps * min(1.0, fair_mbps / reached_mbps)

    draft = _as_draft(rules, start, ways, costs, chosen, flow_mbps)
    if rules.kept:
        return draft
    return with_slower_cells(rules, draft, rules.link_costs(ways_of(draft), numbers))


def onto_sectors(
    rules: Rules, stuck: Draft, fair_mbps: float, numbers: IntArray, context: Context
) -> Draft:
    """Take a radio from each site that has an overloaded link, and route again, over sectors too.

    The annealing cannot do this, because it never moves a link onto a sector. If no routes are
    found without all of those radios, half as many are taken. If that never helps, `stuck` is
    returned.
    """
    used, links = ways_of(stuck).radios_used, stuck.links(rules.physics.radio)
    overloaded = stuck.pairs[borne_loads(rules.physics, links, stuck.channel) >= 1]
    sites = context.rng.permutation(np.intersect1d(overloaded, np.flatnonzero(used > 1)))
    while len(sites) and not context.should_stop():
        radios = np.minimum(used + 1, stuck.network.radios)
        radios[sites] = used[sites] - 1
        if draft := routed_for(rules, stuck, fair_mbps, numbers, context, radios):
            return draft
        sites = sites[: len(sites) // 2]
    return stuck


def on_usual_sectors(rules: Rules, draft: Draft) -> Draft | None:
    """Return a draft with its built links back on their usual sectors, and a channel for each cell.

    The usual way to join two sites is their first candidate link. Return `None` if no built link
    has left a sector on which it could run.
    """
    network = draft.network
    numbers = np.array([channel.number for channel in rules.physics.radio.band] or [1])
    highest = rules.link_costs(rules.ways, numbers).highest_rate_index
    present, usual = ways_of(draft).places(rules.ways), pair_places(draft.pairs, rules.ways.pairs)
    is_built = pair_places(draft.pairs, network.pairs(network.links)) >= 0
    moves_back = is_built & (present != usual) & (highest[usual] >= 0)
    if not moves_back.any():
        return None
    ways = attrs.evolve(rules.ways[np.where(moves_back, usual, present)], network=network)
    rate_index = np.where(moves_back, highest[usual], rules.rate_indices(draft.rate_mbps))
    fair_mbps, flow_mbps = attrs.evolve(ways, capacity=rules.capacity_mbps[rate_index]).fair_flow()
    moved = rules.draft(ways, rules.rate_mbps[rate_index], ways.cell + 1, flow_mbps)
    return attrs.evolve(moved, optimized=draft.optimized) if fair_mbps else None


def _best_of_each_pair(ways: Ways, is_kept: BoolArray) -> BoolArray:
    """Mark one candidate link for each pair of sites: the kept one, or else the first usable."""
    best_first = np.lexsort((ways.capacity == 0, ~is_kept))
    best = best_first[pair_places(ways.pairs, ways.pairs[best_first])]
    return np.asarray(best == np.arange(len(ways)))


def _rerouted(
    rules: Rules,
    ways: Ways,
    chosen: BoolArray,
    locked: BoolArray,
    radios: IntArray,
    fair_mbps: float,
    context: Context,
) -> BoolArray | None:
    """Choose links close to the `chosen` ones that carry a fair rate, or return `None`."""
    built = negotiate(ways, fair_mbps, context, locked=locked, preferred=chosen, radios=radios)
    if not ways.network.max_hops or (built is not None and _carries(ways[built], fair_mbps)):
        return built
    # Negotiation ignores the limit on hops.
    preferred = chosen if rules.kept else None
    built = short_routes(ways, context, locked=locked, preferred=preferred, radios=radios)
    return built if _serves_all(ways, built) and _carries(ways[built], fair_mbps) else None


def _serves_all(ways: Ways, chosen: BoolArray) -> bool:
    """Say whether the chosen links serve all the demand that the candidate links could."""
    network = ways.network
    return served_demand(network, ways.pairs[chosen]) >= served_demand(network, ways.pairs)


def _carries(ways: Ways, fair_mbps: float) -> bool:
    return ways.fair_flow()[0] >= fair_mbps * (1 - _ROUNDING)


def _as_draft(
    rules: Rules,
    start: Draft,
    ways: Ways,
    costs: LinkCosts,
    chosen: BoolArray,
    flow_mbps: FloatArray,
) -> Draft:
    """Return the chosen links as a draft, with the rates and channels that they have in `start`.

    A new link gets its highest rate. So does a link on a sector whose rate is no longer allowed,
    or whose cell would not have enough airtime.
    """
    start_index = ways.places(ways_of(start))[chosen]  # For a new link, −1 picks what is appended.
    ways, highest = ways[chosen], costs.highest_rate_index[chosen]
    rate_index = np.append(rules.rate_indices(start.rate_mbps), -1)[start_index]
    is_too_fast = ways.on_sector & (rate_index > highest)
    rate_index = np.where((rate_index < 0) | is_too_fast, highest, rate_index)
    free = costs.free.max(axis=1)[chosen]
    busy = attrs.evolve(ways, capacity=rules.capacity_mbps[rate_index], free=free).busy(flow_mbps)
    rate_index = np.where(ways.on_sector & (busy > 1 + _ROUNDING), highest, rate_index)

    channel_of_cell = np.zeros(len(ways), dtype=np.int64)
    np.maximum.at(channel_of_cell, ways.cell, np.append(start.channel, 0)[start_index])
    return rules.draft(ways, rules.rate_mbps[rate_index], channel_of_cell[ways.cell], flow_mbps)
