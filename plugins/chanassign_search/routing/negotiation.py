"""Find links that carry a given fair rate within each site's radios.

This is PathFinder's negotiated congestion (McMurchie and Ebeling 1995), applied to radios.

State:
    A flow in which every site sends its demand at the given rate, and the links that it opens. At
    first, each site's traffic takes the cheapest path, on which an open link costs almost nothing.
Objective:
    To leave nothing congested. A site is congested if it has more links than radios, and a sector
    if its flows need more airtime than it has.
Move:
    A congested site or sector closes one link, whose flow then takes the cheapest detour.
Acceptance:
    Every move is accepted.
Schedule:
    There is no temperature. Each move raises the cost of the congested site or sector, so traffic
    learns to avoid the places where it cannot fit. The search gives up after `_PATIENCE` rounds
    without progress.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Context, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel, served_sources
from chanassign_search.routing.demand import least_weight
from chanassign_search.routing.flows import (
    FLOW_TOLERANCE,
    Flows,
    clip,
    far_end,
    link_to_close,
    new_flows,
    push,
    residual_capacity,
    set_open,
)
from chanassign_search.routing.heap import Heap, add, new_heap, remove_first
from chanassign_search.routing.sectors import (
    Sectors,
    airtime_used,
    count_congested_sectors,
    new_sectors,
    random_sending_link,
    sector_cost,
)
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import KernelRng, new_rng

# Opening a link of the median length costs 1.
_HOP_COST = 0.02  # The cost of using a link that is already open.
_CONGESTION_COST = 4.0  # The initial cost of opening a link at a site with no spare radio.
_SECTOR_DISCOUNT = 0.3  # It scales the cost of a link on a sector, which needs no new channel.
_MAX_RELATIVE_LENGTH = 3.0  # Links longer than this many medians all cost the same.

_PATIENCE = 400  # The rounds within which the lowest congestion so far must be beaten.
_SITES_AFTER_STOP = 2000  # The sites that may still be routed or relieved after a stop request.
_SITES_PER_BATCH = 200  # The sites that are routed between two checks for a stop request.


@by_reference
class _Router(NamedTuple):
    """The negotiated costs, and scratch space for finding the cheapest path.

    Attributes:
        opening_cost: Shape (links,): the cost of opening each link.
        congestion_cost: Shape (sites,): the extra cost for each radio that the site would lack.
        sectors: The sectors with their costs, or `None` if no link uses one.
        distance: Shape (vertices,): the cost of the best known path. Infinite between searches.
        reached: The vertices whose distance is finite.
        heap: The vertices that are still to be expanded.
        rng: The source of random choices.
    """

    opening_cost: FloatArray
    congestion_cost: FloatArray
    sectors: Sectors | None
    distance: FloatArray
    reached: IntArray
    heap: Heap
    rng: KernelRng


def negotiate(
    ways: Ways,
    fair_rate: float,
    context: Context,
    *,
    locked: BoolArray | None = None,
    preferred: BoolArray | None = None,
    radios: IntArray | None = None,
) -> BoolArray | None:
    """Choose candidate links that carry a fair rate.

    Args:
        ways: The candidate links.
        fair_rate: The rate to carry, in the unit of the links' capacities.
        context: The source of randomness and of stop requests.
        locked: Shape (ways,): the links that must be built.
        preferred: Shape (ways,): links that are built already, and stay if they can.
        radios: Shape (sites,): how many radios each site may use. By default, all of them. With
            fewer, the search gives up sooner.

    Returns:
        Shape (ways,): which links to build. `None` if no solution was found.
    """
    count, network = len(ways), ways.network
    ways = ways.with_cables()

    def with_cables_marked(marked: BoolArray | None) -> BoolArray:
        marked = np.zeros(count, dtype=np.bool_) if marked is None else marked
        return np.pad(marked, (0, len(ways) - count), constant_values=True)

    locked, preferred = with_cables_marked(locked), with_cables_marked(preferred)
    unit = least_weight(network)
    flows = new_flows(ways, ways.capacity / fair_rate / unit, locked, preferred)
    patience = _PATIENCE
    if radios is not None and (radios < network.radios).any():
        flows.spare_radios[:-1] = radios
        patience = _PATIENCE // 10
    sources = served_sources(network, ways.pairs)
    flows.excess[sources] = network.demand_weights[sources] / unit
    flows.excess[network.is_gateway.argmax()] = -flows.excess.sum()
    router = _new_router(ways, preferred, context.rng)
    _open_sticky_links(flows)

    order = context.rng.permutation(np.flatnonzero(sources))
    if not _route_and_relieve(flows, router, order, patience, context):
        return None
    is_conserved = np.abs(flows.excess).max() <= FLOW_TOLERANCE * len(order)
    return flows.is_open[:count] if is_conserved else None


def _new_router(ways: Ways, preferred: BoolArray, rng: np.random.Generator) -> _Router:
    """Return the initial costs. That of opening a link grows with the square of its length."""
    size = len(ways.network.nodes)
    length_m = ways.network.lengths_m(ways.pairs)
    opening_cost = np.minimum(length_m / np.median(length_m), _MAX_RELATIVE_LENGTH) ** 2
    opening_cost *= np.where(ways.on_sector, _SECTOR_DISCOUNT, 1.0)
    return _Router(
        opening_cost=np.where(preferred, 0.0, opening_cost),
        congestion_cost=np.full(size, _CONGESTION_COST),
        sectors=new_sectors(ways, _CONGESTION_COST),
        distance=np.full(size, np.inf),
        reached=np.zeros(size, dtype=np.int64),
        heap=new_heap(2 * len(ways) + 1),
        rng=new_rng(rng),
    )


def _route_and_relieve(
    flows: Flows, router: _Router, sources: IntArray, patience: int, context: Context
) -> bool:
    """Route the sources in the given order, and relieve congestion. Return false on giving up."""
    left_after_stop = _SITES_AFTER_STOP
    for batch in np.array_split(sources, 1 + len(sources) // _SITES_PER_BATCH):
        if len(sources) > _SITES_AFTER_STOP and context.should_stop():
            left_after_stop -= len(batch)
        if left_after_stop < 0 or not _route_sources(flows, router, batch):
            return False

    fewest, idle_rounds = len(flows.flow) + len(flows.excess), 0
    while congested := _count_congested(flows, router):
        if congested < fewest:
            fewest, idle_rounds = congested, 0
        else:
            idle_rounds += 1
        if context.should_stop():
            left_after_stop -= congested
        if idle_rounds > patience or left_after_stop < 0:
            return False
        _relieve(flows, router)
    return True


def _count_congested(flows: Flows, router: _Router) -> int:
    """Return the number of congested sites and sectors."""
    sites = int(np.count_nonzero(flows.spare_radios < 0))
    return sites + count_congested_sectors(flows, router.sectors)


@kernel(brief=True)
def _open_sticky_links(flows: Flows) -> None:
    for link in range(len(flows.sticky)):
        set_open(flows, link, flows.sticky[link])


@kernel(brief=True)
def _route_sources(flows: Flows, router: _Router, vertices: IntArray) -> bool:
    """Run `_route_excess` compiled. Called directly from Python, a part is not compiled."""
    return _route_excess(flows, router, vertices)


@kernel(part=True)
def _route_excess(flows: Flows, router: _Router, vertices: IntArray) -> bool:
    """Send the excess of some vertices along the cheapest paths. Return false if one has none."""
    for start in vertices:
        while flows.excess[start] > FLOW_TOLERANCE:
            vertex = _cheapest_path(flows, router, start)
            if vertex < 0:
                return False
            push(flows, start, vertex)
            while vertex != start:
                link = flows.via[vertex]
                is_needed = abs(flows.flow[link]) > FLOW_TOLERANCE or flows.sticky[link]
                set_open(flows, link, is_needed)
                vertex = far_end(flows, link, vertex)
    return True


@kernel(brief=True)
def _relieve(flows: Flows, router: _Router) -> None:
    """Run one round of moves, over all congested sites and sectors."""
    _relieve_sites(flows, router)
    _relieve_sectors(flows, router, router.sectors)


@kernel(inline=True)
def _relieve_sites(flows: Flows, router: _Router) -> None:
    for link in range(len(flows.sites)):
        for end in range(2):
            site = flows.radio[link, end]
            if flows.is_open[link] and flows.spare_radios[site] < 0:
                closing = link_to_close(flows, link, end, -1, router.rng)
                if closing >= 0:
                    router.congestion_cost[site] += 1.0
                    router.opening_cost[closing] += 1.0
                    clip(flows, closing, 0.0)
                    set_open(flows, closing, False)
                    _route_excess(flows, router, flows.ends[closing])


@kernel(inline=True)
def _relieve_sectors(flows: Flows, router: _Router, sectors: Sectors | None) -> None:
    if sectors is None:
        return
    for sector in range(len(sectors.airtime)):
        if airtime_used(flows, sectors, sector) > sectors.airtime[sector] * (1 + FLOW_TOLERANCE):
            link = random_sending_link(flows, sectors, sector, router.rng)
            sectors.congestion_cost[sector] += 1.0
            clip(flows, link, 0.0)
            set_open(flows, link, flows.locked[link])
            _route_excess(flows, router, flows.ends[link])


@kernel(inline=True)
def _cheapest_path(flows: Flows, router: _Router, start: int) -> int:
    """Run Dijkstra's algorithm up to the nearest vertex with a deficit.

    Return that vertex, or −1 if none can be reached. The path is left in `flows.via`.
    """
    distance, reached, heap = router.distance, router.reached, router.heap
    distance[start], reached[0] = 0.0, start
    add(heap, 0, 0.0, start)
    goal, reached_count, heap_size = -1, 1, 1
    while heap_size:
        so_far, vertex = heap.distance[0], heap.vertex[0]
        remove_first(heap, heap_size)
        heap_size -= 1
        if flows.excess[vertex] < -FLOW_TOLERANCE / 2:
            goal = vertex
            break
        if so_far > distance[vertex]:  # A cheaper path to this vertex has been expanded.
            continue
        for link in flows.incident[flows.first[vertex] : flows.first[vertex + 1]]:
            neighbor = far_end(flows, link, vertex)
            total = so_far + _link_cost(flows, router, link)
            total += sector_cost(flows, router.sectors, link, vertex, flows.excess[start])
            if (
                total < distance[neighbor]
                and residual_capacity(flows, link, vertex) > FLOW_TOLERANCE
            ):
                if distance[neighbor] == np.inf:
                    reached[reached_count] = neighbor
                    reached_count += 1
                distance[neighbor], flows.via[neighbor] = total, link
                add(heap, heap_size, total, neighbor)
                heap_size += 1
    for vertex in reached[:reached_count]:
        distance[vertex] = np.inf
    return int(goal)


@kernel(inline=True)
def _link_cost(flows: Flows, router: _Router, link: int) -> float:
    """Return the cost of a link in a path, apart from that of its sector."""
    if flows.is_open[link]:
        return _HOP_COST
    cost = _HOP_COST + router.opening_cost[link]
    for site in flows.radio[link]:
        if flows.spare_radios[site] < 1:
            cost += router.congestion_cost[site] * (1 - flows.spare_radios[site])
    return float(cost)
