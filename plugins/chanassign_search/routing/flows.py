"""A flow that kernels can change piece by piece. The least source sends one unit.

All gateways are one vertex, the sink. Closing or narrowing a link leaves an `excess` at one end
and a deficit at the other, and the flow is whole again once paths have carried one to the other.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import KernelRng, uniform

TINY = 1e-7  # Less than this is rounding.
_STICKY = 10.0  # How much less often such a link is closed for its radio.


@by_reference
class Flows(NamedTuple):
    """Links, open or closed, with the flow on each from its first end."""

    sites: IntArray  # By link and end.
    ends: IntArray  # The same, as vertices.
    radio: IntArray  # The same, as places in `spare_radios`.
    first: IntArray  # By vertex: where its links start in `incident`.
    incident: IntArray  # Each vertex's links, the open ones first.
    open_count: IntArray  # By vertex.
    spare_radios: IntArray  # By site; the last, which never runs out, stands for every sector.
    locked: BoolArray  # Never closed.
    sticky: BoolArray  # Not closed just for being idle.
    is_open: BoolArray
    capacity: FloatArray
    flow: FloatArray
    excess: FloatArray
    via: IntArray  # By vertex: the link by which the last path search reached it.


def new_flows(ways: Ways, capacity: FloatArray, locked: BoolArray, sticky: BoolArray) -> Flows:
    """Return these links, all closed."""
    network, pairs, size = ways.network, ways.pairs, len(ways.network.nodes)
    ends = np.where(network.is_gateway[pairs], network.is_gateway.argmax(), pairs)
    return Flows(
        sites=np.array(pairs, order="C"),
        ends=np.array(ends, order="C"),
        radio=np.array(np.where(ways.own_ends, pairs, size), order="C"),
        first=np.append(0, np.bincount(ends.ravel(), minlength=size).cumsum()),
        incident=np.argsort(ends.ravel(), kind="stable") // 2,
        open_count=np.zeros(size, dtype=np.int64),
        spare_radios=np.append(network.radios, len(pairs) + 1),
        locked=locked.copy(),
        sticky=sticky | locked,
        is_open=np.zeros(len(pairs), dtype=np.bool_),
        capacity=capacity.astype(np.float64),
        flow=np.zeros(len(pairs)),
        excess=np.zeros(size),
        via=np.zeros(size, dtype=np.int64),
    )


@kernel(inline=True)
def far_end(flows: Flows, link: int, vertex: int) -> int:
    """Return the link's other end."""
    return int(flows.ends[link, 0] + flows.ends[link, 1] - vertex)


@kernel(inline=True)
def room(flows: Flows, link: int, vertex: int) -> float:
    """Return how much more the link can carry away from `vertex`."""
    outward = flows.flow[link] if flows.ends[link, 0] == vertex else -flows.flow[link]
    return float(flows.capacity[link] - outward)


@kernel(inline=True)
def set_open(flows: Flows, link: int, is_open: bool) -> None:
    """Open or close a link. Its flow is the caller's to look after."""
    if flows.is_open[link] == is_open:
        return
    flows.is_open[link] = is_open
    for end in range(2):
        vertex = flows.ends[link, end]
        flows.spare_radios[flows.radio[link, end]] -= 1 if is_open else -1
        border = flows.first[vertex] + flows.open_count[vertex] - (not is_open)
        place = border if is_open else flows.first[vertex]
        while flows.incident[place] != link:
            place += 1
        flows.incident[place], flows.incident[border] = flows.incident[border], link
        flows.open_count[vertex] += 1 if is_open else -1


@kernel(inline=True)
def clip(flows: Flows, link: int, limit: float) -> None:
    """Take any flow above `limit` off the link."""
    removed = flows.flow[link] - min(max(flows.flow[link], -limit), limit)
    flows.flow[link] -= removed
    flows.excess[flows.ends[link, 0]] += removed
    flows.excess[flows.ends[link, 1]] -= removed


@kernel(inline=True)
def push(flows: Flows, start: int, goal: int) -> None:
    """Carry as much excess as possible along the path that `via` holds."""
    amount, vertex = min(flows.excess[start], -flows.excess[goal]), goal
    while vertex != start:
        link = flows.via[vertex]
        vertex = far_end(flows, link, vertex)
        amount = min(amount, room(flows, link, vertex))
    flows.excess[start] -= amount
    flows.excess[goal] += amount
    vertex = goal
    while vertex != start:
        link = flows.via[vertex]
        flows.flow[link] += amount if flows.ends[link, 1] == vertex else -amount
        vertex = far_end(flows, link, vertex)


@kernel(inline=True)
def link_to_close(flows: Flows, link: int, end: int, spared: int, rng: KernelRng) -> int:
    """Pick an open link at one end of `link`, more likely one with little flow. −1 if none."""
    site, vertex = flows.radio[link, end], flows.ends[link, end]
    chosen, lowest = -1, np.inf
    for place in range(flows.open_count[vertex]):
        other = flows.incident[flows.first[vertex] + place]
        here = flows.radio[other, 0] == site or flows.radio[other, 1] == site
        if here and other != spared and not flows.locked[other]:
            weight = np.sqrt(abs(flows.flow[other]) + 0.1) * -np.log(1.0 - uniform(rng))
            weight *= _STICKY if flows.sticky[other] else 1.0
            if weight < lowest:
                chosen, lowest = other, weight
    return chosen
