"""Routes that carry a fair rate within the rules, as a start for a search."""

import attrs
import numpy as np

from chanassign import Context, Draft, Ways
from chanassign.toolkit import IntArray, borne_loads, pair_places, served_demand
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import ways_of
from chanassign_search.min_channels.cells import with_slower_cells
from chanassign_search.routing.negotiation import negotiate
from chanassign_standard.routing.hop_limit import short_routes

_ALL = 1 - 1e-9  # But for rounding.


def onto_sectors(
    rules: Rules, stuck: Draft, fair_mbps: float, numbers: IntArray, context: Context
) -> Draft:
    """Take a radio from each site with an overloaded link, and route again, over sectors too.

    A search cannot do this, since it moves no link onto a sector. If no routes are found with all
    of those radios gone, fewer are taken.
    """
    used, links = ways_of(stuck).radios_used, stuck.links(rules.physics.radio)
    overloaded = stuck.pairs[borne_loads(rules.physics, links, stuck.channel) >= 1]
    sites = context.rng.permutation(np.intersect1d(overloaded, np.flatnonzero(used > 1)))
    while len(sites) and not context.should_stop():
        radios = np.minimum(used + 1, stuck.network.radios)
        radios[sites] = used[sites] - 1
        if draft := carrying(rules, stuck, fair_mbps, numbers, context, radios):
            return draft
        sites = sites[: len(sites) // 2]
    return stuck


def on_usual_sectors(rules: Rules, draft: Draft) -> Draft | None:
    """Return a draft with its built links back on their usual sectors, and a channel for each cell.

    Return `None` if no built link has left a sector on which it could run.
    """
    network, numbers = draft.network, [each.number for each in rules.physics.radio.band]
    highest = rules.link_costs(rules.ways, np.array(numbers or [1])).highest_rate_index
    row, first = ways_of(draft).places(rules.ways), pair_places(draft.pairs, rules.ways.pairs)
    moved = pair_places(draft.pairs, network.pairs(network.links)) >= 0
    moved &= (row != first) & (highest[first] >= 0)
    if not moved.any():
        return None
    ways = attrs.evolve(rules.ways[np.where(moved, first, row)], network=network)
    rate_index = np.where(moved, highest[first], rules.rate_indices(draft.rate_mbps))
    rate_mbps, flow_mbps = attrs.evolve(ways, capacity=rules.capacity_mbps[rate_index]).fair_flow()
    usual = rules.draft(ways, rules.rate_mbps[rate_index], ways.cell + 1, flow_mbps)
    return attrs.evolve(usual, optimized=draft.optimized) if rate_mbps else None


def carrying(
    rules: Rules,
    start: Draft,
    fair_mbps: float,
    numbers: IntArray,
    context: Context,
    radios: IntArray | None = None,
) -> Draft | None:
    """Return `start` with flows for this rate, rerouted where the rules or the rate demand it.

    `radios` has how many each site may use, if that is not all of them.
    """
    network = start.network
    radios = network.radios if radios is None else radios
    ways = attrs.evolve(rules.ways, network=network)
    costs, place = rules.link_costs(ways, numbers), ways.places(ways_of(start))
    ways = attrs.evolve(ways, capacity=costs.max_capacity(rules.capacity_mbps))
    had = (place >= 0) & (ways.capacity > 0)
    best_first = np.lexsort((ways.capacity == 0, ~had))  # A locked pair needs only one of its ways.
    locked = costs.locked & (
        best_first[pair_places(ways.pairs, ways.pairs[best_first])] == np.arange(len(ways))
    )
    chosen = had | locked

    rate_index = np.append(rules.rate_indices(start.rate_mbps), len(rules.rate_mbps) - 1)[place]
    as_it_runs = attrs.evolve(
        ways, capacity=np.minimum(ways.capacity, rules.capacity_mbps[rate_index])
    )
    rate_mbps, flow_mbps = as_it_runs[chosen].fair_flow()
    if rate_mbps < fair_mbps * _ALL:  # Some links must run faster.
        rate_mbps, flow_mbps = ways[chosen].fair_flow()
    if (
        rate_mbps < fair_mbps * _ALL
        or served_demand(network, ways.pairs[chosen]) < served_demand(network, ways.pairs)
        or (ways[chosen].radios_used > radios).any()
    ):
        built = negotiate(ways, fair_mbps, context, locked=locked, preferred=chosen, radios=radios)
        if network.max_hops and (built is None or not _carries(ways[built], fair_mbps)):
            kept = chosen if rules.kept else None
            built = short_routes(ways, context, locked=locked, preferred=kept, radios=radios)
            served = served_demand(network, ways.pairs[built]) >= served_demand(network, ways.pairs)
            built = built if served and _carries(ways[built], fair_mbps) else None
        if built is None:
            return None
        chosen = built
        rate_mbps, flow_mbps = ways[chosen].fair_flow()
    flow_mbps = flow_mbps * min(1.0, fair_mbps / rate_mbps)

    ways, place, highest = ways[chosen], place[chosen], costs.highest_rate_index[chosen]
    rate_index = np.append(rules.rate_indices(start.rate_mbps), -1)[place]
    rate_index = np.where(
        (rate_index < 0) | (ways.on_sector & (rate_index > highest)), highest, rate_index
    )
    free = costs.free.max(axis=1)[chosen]
    overfull = (
        attrs.evolve(ways, capacity=rules.capacity_mbps[rate_index], free=free).busy(flow_mbps)
        > 1 + 1e-9
    )
    rate_index = np.where(overfull & ways.on_sector, highest, rate_index)
    channel = _of_their_cells(ways, np.append(start.channel, 0)[place])
    draft = rules.draft(ways, rules.rate_mbps[rate_index], channel, flow_mbps)
    return (
        draft
        if rules.kept
        else with_slower_cells(rules, draft, rules.link_costs(ways_of(draft), numbers))
    )


def _carries(ways: Ways, fair_mbps: float) -> bool:
    return ways.fair_flow()[0] >= fair_mbps * _ALL


def _of_their_cells(ways: Ways, channel: IntArray) -> IntArray:
    """Put a new link, whose channel is 0, on that of its cell."""
    of_cell = np.zeros(len(ways), dtype=np.int64)
    np.maximum.at(of_cell, ways.cell, channel)
    return of_cell[ways.cell]
