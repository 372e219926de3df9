"""The longest route through a link, for a search that must keep to a limit on hops."""

from typing import NamedTuple

import numpy as np

from chanassign import Network
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.routing.flows import TINY
from chanassign_standard.kernels.by_reference import by_reference


@by_reference
class RouteGraph(NamedTuple):
    """A search's own arrays, and scratch space."""

    ends: IntArray  # By link and end.
    first: IntArray  # By vertex: where its links start in `incident`.
    open_count: IntArray  # By vertex: how many of those may have flow.
    incident: IntArray
    radio_links: int  # The links after these are cables, which are no hops.
    layers: IntArray  # The vertices so many hops away, and those one further.
    layer_of: IntArray  # By row of `layers` and vertex: the number of the last layer that had it.
    latest: IntArray  # One value: the number of the latest layer.


def new_route_graph(
    ends: IntArray, first: IntArray, count: IntArray, incident: IntArray, cables: int = 0
) -> RouteGraph:
    """Return a view of these arrays, which follows their changes. Any `cables` come last."""
    layers, layer_of = (np.zeros((2, len(count)), np.int64) for _ in range(2))
    latest = np.zeros(1, np.int64)
    return RouteGraph(ends, first, count, incident, len(ends) - cables, layers, layer_of, latest)


def route_graph_of(network: Network, pairs: IntArray) -> RouteGraph:
    """Return a graph of all these links, of which the last are the network's cables."""
    count = np.bincount(pairs.ravel(), minlength=len(network.nodes))
    first, incident = np.append(0, count.cumsum()), np.argsort(pairs.ravel(), kind="stable") // 2
    return new_route_graph(np.array(pairs, order="C"), first, count, incident, len(network.cables))


@kernel(inline=True)
def is_new(flow: float, old_flow: float) -> bool:
    """Say whether a link starts to send, or turns around. No other can make a route longer."""
    return flow != 0 and (old_flow if flow > 0 else -old_flow) <= TINY


@kernel(inline=True)
def is_too_long(graph: RouteGraph, flow: FloatArray, link: int, most: int) -> bool:
    """Say whether some route over a link has more than `most` hops, or runs in a circle."""
    hops = int(link < graph.radio_links)
    for end in range(2):
        away = (1.0 if end else -1.0) * np.sign(flow[link])  # Downstream, or else upstream.
        graph.latest[0] += 1
        size = _add_to_layer(graph, hops % 2, 0, graph.ends[link, end], graph.latest[0])
        while size and hops <= most:
            size = _next_layer(graph, flow, away, hops % 2, size)
            hops += size > 0
    return hops > most


@kernel(inline=True)
def _next_layer(graph: RouteGraph, flow: FloatArray, away: float, row: int, size: int) -> int:
    """Fill the other row of `layers` with the vertices one hop further, and return their number.

    A vertex that a cable leads to is no further, so it joins the present layer.
    """
    graph.latest[0] += 1
    layer, place, found = graph.latest[0], 0, 0
    while place < size:
        vertex = graph.layers[row, place]
        place += 1
        for at in range(graph.first[vertex], graph.first[vertex] + graph.open_count[vertex]):
            other = graph.incident[at]
            outward = flow[other] if graph.ends[other, 0] == vertex else -flow[other]
            if outward * away > TINY:
                beyond = graph.ends[other, 0] + graph.ends[other, 1] - vertex
                if other < graph.radio_links:
                    found = _add_to_layer(graph, 1 - row, found, beyond, layer)
                else:
                    size = _add_to_layer(graph, row, size, beyond, layer - 1)
    return found


@kernel(inline=True)
def _add_to_layer(graph: RouteGraph, row: int, size: int, vertex: int, layer: int) -> int:
    """Add a vertex to a row of `layers`, unless it is there, and return the row's new size."""
    if graph.layer_of[row, vertex] == layer:
        return size
    graph.layers[row, size], graph.layer_of[row, vertex] = vertex, layer
    return size + 1
