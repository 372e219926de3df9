"""A flow that compiled kernels can change one path at a time.

The site with the lowest demand sends one unit. All gateways are merged into one vertex, the sink;
every other site is a vertex of its own. A link is *open* if it is part of the solution.

Closing a link, or lowering its capacity, leaves an excess of flow at one end and a deficit at the
other. The flow is conserved again once augmenting paths have carried the excess to the deficit.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.rng import KernelRng, uniform

FLOW_TOLERANCE = 1e-7
"""A flow below this many units is a rounding error."""

_STICKY_WEIGHT = 10.0  # A sticky link is this many times less likely to be closed for its radio.
_IDLE_FLOW = 0.1  # It is added to every flow in that draw, so that idle links do not always lose.


@by_reference
class Flows(NamedTuple):
    """Candidate links, open or closed, with their flows.

    Attributes:
        sites: Shape (links, 2): the site at each end.
        ends: Shape (links, 2): the vertex at each end.
        radio: Shape (links, 2): the index in `spare_radios` of each end.
        first: Shape (vertices + 1,): where each vertex's links start in `incident`.
        incident: The links of each vertex, with the open ones first.
        open_count: Shape (vertices,): the number of open links at each vertex.
        spare_radios: Shape (sites + 1,): the unused radios of each site, negative if it has too
            many links. The last entry stands for all sectors, and never runs out.
        locked: Shape (links,): whether the link must never be closed.
        sticky: Shape (links,): whether the link stays open when it has no flow.
        is_open: Shape (links,): whether the link is part of the solution.
        capacity: Shape (links,): the most flow that the link carries, in either direction.
        flow: Shape (links,): the flow from the link's first end to its second.
        excess: Shape (vertices,): the flow that still has to leave. A deficit is negative.
        via: Shape (vertices,): the link by which the last path search reached the vertex.
    """

    sites: IntArray
    ends: IntArray
    radio: IntArray
    first: IntArray
    incident: IntArray
    open_count: IntArray
    spare_radios: IntArray
    locked: BoolArray
    sticky: BoolArray
    is_open: BoolArray
    capacity: FloatArray
    flow: FloatArray
    excess: FloatArray
    via: IntArray


def new_flows(ways: Ways, capacity: FloatArray, locked: BoolArray, sticky: BoolArray) -> Flows:
    """Return the flow structure of some candidate links, with every link closed."""
    network, pairs = ways.network, ways.pairs
    size, sink = len(network.nodes), network.is_gateway.argmax()
    ends = np.where(network.is_gateway[pairs], sink, pairs)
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
    """Return the vertex at the other end of a link."""
    return int(flows.ends[link, 0] + flows.ends[link, 1] - vertex)


@kernel(inline=True)
def residual_capacity(flows: Flows, link: int, vertex: int) -> float:
    """Return how much more the link can carry away from `vertex`."""
    outward = flows.flow[link] if flows.ends[link, 0] == vertex else -flows.flow[link]
    return float(flows.capacity[link] - outward)


@kernel(inline=True)
def set_open(flows: Flows, link: int, is_open: bool) -> None:
    """Open or close a link, and take or free its radios. The link's flow is left as it is."""
    if flows.is_open[link] == is_open:
        return
    flows.is_open[link] = is_open
    step = 1 if is_open else -1
    for end in range(2):
        vertex = flows.ends[link, end]
        flows.spare_radios[flows.radio[link, end]] -= step
        # Swap the link with the one at the border between the vertex's open and closed links.
        first_closed = flows.first[vertex] + flows.open_count[vertex]
        border = first_closed if is_open else first_closed - 1
        index = border if is_open else flows.first[vertex]
        while flows.incident[index] != link:
            index += 1
        flows.incident[index], flows.incident[border] = flows.incident[border], link
        flows.open_count[vertex] += step


@kernel(inline=True)
def clip(flows: Flows, link: int, limit: float) -> None:
    """Take any flow above `limit` off a link, which leaves an excess and a deficit at its ends."""
    removed = flows.flow[link] - min(max(flows.flow[link], -limit), limit)
    flows.flow[link] -= removed
    flows.excess[flows.ends[link, 0]] += removed
    flows.excess[flows.ends[link, 1]] -= removed


@kernel(inline=True)
def push(flows: Flows, start: int, goal: int) -> None:
    """Carry as much excess as possible from `start` to `goal`, along the path in `via`."""
    amount = min(flows.excess[start], -flows.excess[goal])
    vertex = goal
    while vertex != start:
        link = flows.via[vertex]
        vertex = far_end(flows, link, vertex)
        amount = min(amount, residual_capacity(flows, link, vertex))
    flows.excess[start] -= amount
    flows.excess[goal] += amount
    vertex = goal
    while vertex != start:
        link = flows.via[vertex]
        flows.flow[link] += amount if flows.ends[link, 1] == vertex else -amount
        vertex = far_end(flows, link, vertex)


@kernel(inline=True)
def link_to_close(flows: Flows, link: int, end: int, spared: int, rng: KernelRng) -> int:
    """Draw an open link whose closing would free a radio at one end of `link`.

    Links with little flow are more likely. Locked links and the link `spared` are never drawn.
    Return −1 if no link qualifies.
    """
    site, vertex = flows.radio[link, end], flows.ends[link, end]
    chosen, lowest = -1, np.inf
    for offset in range(flows.open_count[vertex]):
        other = flows.incident[flows.first[vertex] + offset]
        takes_a_radio_here = flows.radio[other, 0] == site or flows.radio[other, 1] == site
        if takes_a_radio_here and other != spared and not flows.locked[other]:
            exponential = -np.log(1.0 - uniform(rng))
            score = np.sqrt(abs(flows.flow[other]) + _IDLE_FLOW) * exponential
            score *= _STICKY_WEIGHT if flows.sticky[other] else 1.0
            if score < lowest:
                chosen, lowest = other, score
    return chosen
