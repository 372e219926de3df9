"""Take flow off a link and find it other paths, with a log by which the changes can be undone.

The displaced flow first tries the open links, along shortest augmenting paths. If those are full,
the vertices that it can reach form one side of a minimum cut, and the caller may open a closed link
across that cut. If that link needs a radio that its site lacks, another link there is closed, whose
flow then needs a detour too.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.min_channels.channel_state import NONE
from chanassign_search.routing.flows import (
    FLOW_TOLERANCE,
    Flows,
    clip,
    far_end,
    link_to_close,
    push,
    residual_capacity,
    set_open,
)
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, uniform

_EVICTION_PROBABILITY = 0.25  # The probability of accepting a link for which another must close.


@by_reference
class Detour(NamedTuple):
    """The flows, an undo log of one move's changes to them, and scratch space for path searches.

    Attributes:
        flows: The links, open or closed, and the flow on each.
        touched: The links that the move has changed, in its first `counters.touched` entries.
        is_touched: Shape (links,): whether each link is in `touched`.
        old_flow: Shape (links,): a touched link's flow before the move.
        old_capacity: Shape (links,): a touched link's capacity before the move.
        was_open: Shape (links,): whether a touched link was open before the move.
        reached: The vertices that the last path search reached, the nearest first.
        last_search: Shape (vertices,): the number of the last path search that reached each vertex.
        counters: The numbers of links `touched`, vertices `reached` and path `searches`, and the
            `work` done.
        rng: The random stream.
    """

    flows: Flows
    touched: IntArray
    is_touched: BoolArray
    old_flow: FloatArray
    old_capacity: FloatArray
    was_open: BoolArray
    reached: IntArray
    last_search: IntArray
    counters: Record
    rng: KernelRng


def new_detour(flows: Flows, rng: KernelRng) -> Detour:
    """Return the flows with an empty undo log."""
    link_count, vertex_count = len(flows.flow), len(flows.excess)
    return Detour(
        flows=flows,
        touched=np.zeros(link_count, dtype=np.int64),
        is_touched=np.zeros(link_count, dtype=np.bool_),
        old_flow=np.zeros(link_count),
        old_capacity=np.zeros(link_count),
        was_open=np.zeros(link_count, dtype=np.bool_),
        reached=np.zeros(vertex_count, dtype=np.int64),
        last_search=np.zeros(vertex_count, dtype=np.int64),
        counters=new_counters(touched=0, reached=0, searches=0, work=0),
        rng=rng,
    )


@kernel(inline=True)
def limit_flow(detour: Detour, link: int, limit: float) -> None:
    """Take any flow above `limit` off a link until `finish_detour`. A limit of 0 closes it."""
    _touch(detour, link)
    clip(detour.flows, link, limit)
    detour.flows.capacity[link] = limit
    set_open(detour.flows, link, limit > 0)


@kernel(inline=True)
def route_excess(detour: Detour) -> bool:
    """Send all displaced flow along open links, and return whether it all found a path.

    If it did not, `detour.reached` holds the vertices on its side of the cut.
    """
    flows = detour.flows
    start = _vertex_with_excess(detour)
    while start != NONE:
        goal = _nearest_deficit(detour, start)
        if goal == NONE:
            return False
        vertex = goal
        while vertex != start:
            _touch(detour, flows.via[vertex])
            vertex = far_end(flows, flows.via[vertex], vertex)
        push(flows, start, goal)
        start = _vertex_with_excess(detour)
    return True


@kernel(inline=True)
def draw_link_across_cut(detour: Detour) -> int:
    """Draw a closed link that leads out of the reached vertices, or `NONE` if the draw fails.

    The draw favors links that are near the displaced flow, and whose sites have radios to spare.
    """
    flows, rng = detour.flows, detour.rng
    detour.counters.work += 1
    vertex = detour.reached[int(uniform(rng) ** 2 * detour.counters.reached)]
    first_closed = flows.first[vertex] + flows.open_count[vertex]
    closed_count = flows.first[vertex + 1] - first_closed
    if closed_count == 0:
        return NONE
    link = flows.incident[first_closed + below(rng, closed_count)]
    stays_inside = detour.last_search[far_end(flows, link, vertex)] == detour.counters.searches
    if stays_inside or flows.capacity[link] == 0:
        return NONE
    spare = flows.spare_radios
    lacks_radio = min(spare[flows.radio[link, 0]], spare[flows.radio[link, 1]]) < 1
    if lacks_radio and uniform(rng) > _EVICTION_PROBABILITY:
        return NONE
    return int(link)


@kernel(inline=True)
def open_link(detour: Detour, link: int) -> bool:
    """Open a link, closing others if it needs their radios. Return whether it got its radios."""
    flows = detour.flows
    _touch(detour, link)
    set_open(flows, link, True)
    for end in range(2):
        if flows.spare_radios[flows.radio[link, end]] < 0:
            evicted = link_to_close(flows, link, end, link, detour.rng)
            if evicted < 0:
                return False
            limit_flow(detour, evicted, 0.0)
    return True


@kernel(inline=True)
def finish_detour(detour: Detour, accepted: bool) -> None:
    """Lift the move's limits and clear the log. Unless it was accepted, restore the old flows."""
    flows = detour.flows
    for link in detour.touched[: detour.counters.touched]:
        detour.is_touched[link] = False
        flows.capacity[link] = detour.old_capacity[link]
        flows.excess[flows.ends[link, 0]] = flows.excess[flows.ends[link, 1]] = 0.0
        if not accepted:
            flows.flow[link] = detour.old_flow[link]
            set_open(flows, link, detour.was_open[link])
    detour.counters.touched = 0


@kernel(inline=True)
def _touch(detour: Detour, link: int) -> None:
    """Log a link as it is, unless the move has logged it already. Call this before changing it."""
    if not detour.is_touched[link]:
        flows = detour.flows
        detour.is_touched[link] = True
        detour.was_open[link] = flows.is_open[link]
        detour.old_flow[link] = flows.flow[link]
        detour.old_capacity[link] = flows.capacity[link]
        detour.touched[detour.counters.touched] = link
        detour.counters.touched += 1


@kernel(inline=True)
def _vertex_with_excess(detour: Detour) -> int:
    """Return a vertex that has displaced flow to send on, or `NONE`."""
    flows = detour.flows
    for link in detour.touched[: detour.counters.touched]:
        for end in range(2):
            if flows.excess[flows.ends[link, end]] > FLOW_TOLERANCE:
                return int(flows.ends[link, end])
    return NONE


@kernel(inline=True)
def _nearest_deficit(detour: Detour, start: int) -> int:
    """Search the open links breadth first, and return a vertex that lacks flow, or `NONE`.

    The path to that vertex is left in `flows.via`.
    """
    flows, queue = detour.flows, detour.reached
    detour.counters.searches += 1
    search = detour.counters.searches
    queue[0] = start
    detour.last_search[start] = search
    head, size = 0, 1
    while head < size:
        vertex = queue[head]
        head += 1
        for position in range(flows.first[vertex], flows.first[vertex] + flows.open_count[vertex]):
            link = flows.incident[position]
            neighbor = far_end(flows, link, vertex)
            if (
                detour.last_search[neighbor] != search
                and residual_capacity(flows, link, vertex) > FLOW_TOLERANCE
            ):
                detour.last_search[neighbor] = search
                flows.via[neighbor] = link
                queue[size] = neighbor
                size += 1
                if flows.excess[neighbor] < -FLOW_TOLERANCE / 2:
                    detour.counters.work += size
                    return neighbor
    detour.counters.reached = size
    detour.counters.work += size
    return NONE
