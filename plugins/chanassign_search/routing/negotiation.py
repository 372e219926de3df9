"""Find links that carry a given fair rate within each site's radios.

First every source is sent along its cheapest path, where an open link costs next to nothing.
That may give a site more links than radios. Such a site then closes one, and the flow that it
carried takes the cheapest way around. Each time, the site and the link become dearer, so traffic
learns to avoid the places where it cannot fit. This is PathFinder's negotiated congestion
(McMurchie and Ebeling 1995), applied to radios. A cell that needs more airtime than it has is
crowded too, and is relieved in the same way.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Context, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel, served_sources
from chanassign_search.routing.cells import Cells, busy, cost_in_cell, link_to_shed, new_cells
from chanassign_search.routing.demand import least_weight
from chanassign_search.routing.flows import (
    TINY,
    Flows,
    clip,
    far_end,
    link_to_close,
    new_flows,
    push,
    room,
    set_open,
)
from chanassign_search.routing.heap import Heap, add, new_heap, remove_first
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import KernelRng, new_rng

_HOP = 0.02  # The cost of an open link, where opening a typical one costs 1.
_CROWDING = 4.0  # The first cost of opening a link at a site with no radio to spare.
_ON_A_SECTOR = 0.3  # Multiplies the cost of opening such a link: it needs no channel of its own.
_PATIENCE = 400  # Rounds in which the fewest crowded sites so far must be beaten.
_GRACE = 2000  # Sites that may still be routed or relieved after a stop, to finish.
_SOURCES_AT_A_TIME = 200  # Between two looks at the clock.


@by_reference
class _Prices(NamedTuple):
    """What it costs to open a link, and scratch space for finding the cheapest path."""

    link: FloatArray
    crowded_site: FloatArray  # Added for each radio that the site lacks.
    cells: Cells | None
    distance: FloatArray
    reached: IntArray  # The vertices that have a distance.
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
    """Return which ways to build, or `None` if no choice was found.

    Args:
        ways: To choose from.
        fair_rate: To carry, in the unit of their capacities.
        context: For randomness and the clock.
        locked: Ways whose pairs must be joined.
        preferred: Ways that are built already, and stay if they can.
        radios: How many each site may use, if not all. Such a try is given up sooner.
    """
    count, ways = len(ways), ways.with_cables()
    network, candidates, none = ways.network, ways.pairs, np.zeros(count, dtype=np.bool_)
    locked, preferred = (
        np.pad(none if each is None else each, (0, len(ways) - count), constant_values=True)
        for each in (locked, preferred)
    )
    unit = least_weight(network)
    flows = new_flows(ways, ways.capacity / fair_rate / unit, locked, preferred)
    patience = _PATIENCE
    if radios is not None and (radios < network.radios).any():
        flows.spare_radios[:-1], patience = radios, _PATIENCE // 10
    sources = served_sources(network, candidates)
    flows.excess[sources] = network.demand_weights[sources] / unit
    flows.excess[network.is_gateway.argmax()] = -flows.excess.sum()
    length_m = network.lengths_m(candidates)
    price = np.minimum(length_m / np.median(length_m), 3.0) ** 2
    prices = _Prices(
        link=np.where(preferred, 0.0, price * np.where(~ways.on_sector, 1.0, _ON_A_SECTOR)),
        crowded_site=np.full(len(network.nodes), _CROWDING),
        cells=new_cells(ways, _CROWDING),
        distance=np.full(len(network.nodes), np.inf),
        reached=np.zeros(len(network.nodes), dtype=np.int64),
        heap=new_heap(2 * len(ways) + 1),
        rng=new_rng(context.rng),
    )
    _open_sticky_links(flows)
    order, grace = context.rng.permutation(np.flatnonzero(sources)), _GRACE
    for some in np.array_split(order, 1 + len(order) // _SOURCES_AT_A_TIME):
        grace -= len(some) * (len(order) > _GRACE and context.should_stop())
        if grace < 0 or not _drain_all(flows, prices, some):
            return None

    fewest, waited = len(ways) + len(network.nodes), 0
    while crowded := int(np.count_nonzero(flows.spare_radios < 0)) + _crowded_cells(
        flows, prices.cells
    ):
        fewest, waited = (crowded, 0) if crowded < fewest else (fewest, waited + 1)
        grace -= crowded * context.should_stop()
        if waited > patience or grace < 0:
            return None
        _relieve(flows, prices)
    return flows.is_open[:count] if np.abs(flows.excess).max() <= TINY * len(order) else None


def _crowded_cells(flows: Flows, cells: Cells | None) -> int:
    if cells is None:
        return 0
    used = np.flatnonzero((flows.flow != 0) & (cells.sector >= 0))
    time = np.abs(flows.flow[used]) / flows.capacity[used]
    needed = np.bincount(cells.sector[used], time, len(cells.airtime))
    return int(np.count_nonzero(needed > cells.airtime * (1 + TINY)))


@kernel(brief=True)
def _open_sticky_links(flows: Flows) -> None:
    for link in range(len(flows.sticky)):
        set_open(flows, link, flows.sticky[link])


@kernel(brief=True)
def _drain_all(flows: Flows, prices: _Prices, vertices: IntArray) -> bool:
    return _drain(flows, prices, vertices)


@kernel(part=True)
def _drain(flows: Flows, prices: _Prices, vertices: IntArray) -> bool:
    for vertex in vertices:
        while flows.excess[vertex] > TINY:
            goal = _cheapest_path(flows, prices, vertex)
            if goal < 0:
                return False
            push(flows, vertex, goal)
            while goal != vertex:
                link = flows.via[goal]
                needed = abs(flows.flow[link]) > TINY or flows.sticky[link]
                set_open(flows, link, needed)
                goal = far_end(flows, link, goal)
    return True


@kernel(brief=True)
def _relieve(flows: Flows, prices: _Prices) -> None:
    _relieve_crowded_sites(flows, prices)
    _relieve_crowded_cells(flows, prices, prices.cells)


@kernel(inline=True)
def _relieve_crowded_sites(flows: Flows, prices: _Prices) -> None:
    for link in range(len(flows.sites)):
        for end in range(2):
            site = flows.radio[link, end]
            if flows.is_open[link] and flows.spare_radios[site] < 0:
                closing = link_to_close(flows, link, end, -1, prices.rng)
                if closing >= 0:
                    prices.crowded_site[site] += 1.0
                    prices.link[closing] += 1.0
                    clip(flows, closing, 0.0)
                    set_open(flows, closing, False)
                    _drain(flows, prices, flows.ends[closing])


@kernel(inline=True)
def _relieve_crowded_cells(flows: Flows, prices: _Prices, cells: Cells | None) -> None:
    if cells is None:
        return
    for cell in range(len(cells.airtime)):
        if busy(flows, cells, cell) > cells.airtime[cell] * (1 + TINY):
            link = link_to_shed(flows, cells, cell, prices.rng)
            cells.price[cell] += 1.0
            clip(flows, link, 0.0)
            set_open(flows, link, flows.locked[link])
            _drain(flows, prices, flows.ends[link])


@kernel(inline=True)
def _cheapest_path(flows: Flows, prices: _Prices, start: int) -> int:
    """Run Dijkstra's algorithm to the nearest deficit, and return it. −1 if there is none."""
    distance, reached, heap, goal = prices.distance, prices.reached, prices.heap, -1
    distance[start], reached[0], found, waiting = 0.0, start, 1, 1
    add(heap, 0, 0.0, start)
    while waiting:
        so_far, vertex = heap.distance[0], heap.vertex[0]
        remove_first(heap, waiting)
        waiting -= 1
        if flows.excess[vertex] < -TINY / 2:
            goal = vertex
            break
        if so_far > distance[vertex]:
            continue
        for link in flows.incident[flows.first[vertex] : flows.first[vertex + 1]]:
            other = far_end(flows, link, vertex)
            total = so_far + _cost(flows, prices, link)
            total += cost_in_cell(flows, prices.cells, link, vertex, flows.excess[start])
            if total < distance[other] and room(flows, link, vertex) > TINY:
                if distance[other] == np.inf:
                    reached[found], found = other, found + 1
                distance[other], flows.via[other] = total, link
                add(heap, waiting, total, other)
                waiting += 1
    for vertex in reached[:found]:
        distance[vertex] = np.inf
    return int(goal)


@kernel(inline=True)
def _cost(flows: Flows, prices: _Prices, link: int) -> float:
    if flows.is_open[link]:
        return _HOP
    cost = _HOP + prices.link[link]
    for site in flows.radio[link]:
        if flows.spare_radios[site] < 1:
            cost += prices.crowded_site[site] * (1 - flows.spare_radios[site])
    return float(cost)
