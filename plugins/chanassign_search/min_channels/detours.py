"""Take flow off a link and find it another way, keeping a record so that all can be undone.

Flow first tries the open links. Where those are full, the vertices that it can reach form one
side of a minimum cut, and a closed link across that cut is opened. If that takes a radio that a
site lacks, another link there is closed, and its flow needs a detour in turn.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_search.routing.flows import (
    TINY,
    Flows,
    clip,
    far_end,
    link_to_close,
    push,
    room,
    set_open,
)
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.kernels.rng import KernelRng, below, uniform

_EVICTING = 0.25  # The chance of taking a link for which another must close.


@by_reference
class Detour(NamedTuple):
    """The links that one move has touched, as they were, and scratch space for path searches."""

    flows: Flows
    touched: IntArray
    is_touched: BoolArray
    old_flow: FloatArray
    old_capacity: FloatArray
    was_open: BoolArray
    reached: IntArray  # Vertices, nearest first.
    reached_in: IntArray  # By vertex: the last search that came to it.
    counters: Record  # Links `touched`, vertices `reached`, path `searches`, and `work` done.
    rng: KernelRng


def new_detour(flows: Flows, rng: KernelRng) -> Detour:
    """Return an empty record."""
    links, vertices = len(flows.flow), len(flows.excess)
    return Detour(
        flows=flows,
        touched=np.zeros(links, dtype=np.int64),
        is_touched=np.zeros(links, dtype=np.bool_),
        old_flow=np.zeros(links),
        old_capacity=np.zeros(links),
        was_open=np.zeros(links, dtype=np.bool_),
        reached=np.zeros(vertices, dtype=np.int64),
        reached_in=np.zeros(vertices, dtype=np.int64),
        counters=new_counters(touched=0, reached=0, searches=0, work=0),
        rng=rng,
    )


@kernel(inline=True)
def carry(detour: Detour) -> bool:
    """Send all excess along open links, and say whether it found a way. If not, see `reached`."""
    flows, start = detour.flows, _vertex_with_excess(detour)
    while start >= 0:
        vertex = goal = _shortest_path(detour, start)
        if goal < 0:
            return False
        while vertex != start:
            _touch(detour, flows.via[vertex])
            vertex = far_end(flows, flows.via[vertex], vertex)
        push(flows, start, goal)
        start = _vertex_with_excess(detour)
    return True


@kernel(inline=True)
def finish(detour: Detour, keep: bool) -> None:
    """Clear the record, undoing the move unless it is to be kept."""
    flows = detour.flows
    for link in detour.touched[: detour.counters.touched]:
        detour.is_touched[link] = False
        flows.capacity[link] = detour.old_capacity[link]
        flows.excess[flows.ends[link, 0]] = flows.excess[flows.ends[link, 1]] = 0.0
        if not keep:
            flows.flow[link] = detour.old_flow[link]
            set_open(flows, link, detour.was_open[link])
    detour.counters.touched = 0


@kernel(inline=True)
def _touch(detour: Detour, link: int) -> None:
    if not detour.is_touched[link]:
        flows = detour.flows
        detour.is_touched[link], detour.was_open[link] = True, flows.is_open[link]
        detour.old_flow[link], detour.old_capacity[link] = flows.flow[link], flows.capacity[link]
        detour.touched[detour.counters.touched] = link
        detour.counters.touched += 1


@kernel(inline=True)
def narrow(detour: Detour, link: int, limit: float) -> None:
    """Take any flow above `limit` off a link. At 0, close it. `finish` must follow."""
    _touch(detour, link)
    clip(detour.flows, link, limit)
    detour.flows.capacity[link] = limit
    set_open(detour.flows, link, limit > 0)


@kernel(inline=True)
def _vertex_with_excess(detour: Detour) -> int:
    for link in detour.touched[: detour.counters.touched]:
        for end in range(2):
            if detour.flows.excess[detour.flows.ends[link, end]] > TINY:
                return int(detour.flows.ends[link, end])
    return -1


@kernel(inline=True)
def _shortest_path(detour: Detour, start: int) -> int:
    """Search the open links breadth first for a deficit, and return it. −1 if there is none."""
    flows, reached = detour.flows, detour.reached
    detour.counters.searches += 1
    search, done, found = detour.counters.searches, 0, 1
    reached[0], detour.reached_in[start] = start, search
    while done < found:
        vertex = reached[done]
        done += 1
        for at in range(flows.first[vertex], flows.first[vertex] + flows.open_count[vertex]):
            link = flows.incident[at]
            other = far_end(flows, link, vertex)
            if detour.reached_in[other] != search and room(flows, link, vertex) > TINY:
                detour.reached_in[other], flows.via[other], reached[found] = search, link, other
                found += 1
                if flows.excess[other] < -TINY / 2:
                    detour.counters.work += found
                    return other
    detour.counters.reached = found
    detour.counters.work += found
    return -1


@kernel(inline=True)
def draw_crossing(detour: Detour) -> int:
    """Draw a closed link out of the reached vertices, or −1.

    It is more likely a near one, with radios to spare.
    """
    flows, rng = detour.flows, detour.rng
    detour.counters.work += 1
    vertex = detour.reached[int(uniform(rng) ** 2 * detour.counters.reached)]
    closed_from = flows.first[vertex] + flows.open_count[vertex]
    if closed_from == flows.first[vertex + 1]:
        return -1
    link = flows.incident[closed_from + below(rng, flows.first[vertex + 1] - closed_from)]
    inside = detour.reached_in[far_end(flows, link, vertex)] == detour.counters.searches
    if inside or flows.capacity[link] == 0:
        return -1
    spare = flows.spare_radios
    full = min(spare[flows.radio[link, 0]], spare[flows.radio[link, 1]]) < 1
    return -1 if full and uniform(rng) > _EVICTING else int(link)


@kernel(inline=True)
def open_crossing(detour: Detour, link: int) -> bool:
    """Open a link, closing others for its radios. Say whether those could be had."""
    flows = detour.flows
    _touch(detour, link)
    set_open(flows, link, True)
    for end in range(2):
        if flows.spare_radios[flows.radio[link, end]] < 0:
            closing = link_to_close(flows, link, end, link, detour.rng)
            if closing < 0:
                return False
            narrow(detour, closing, 0.0)
    return True
