"""Check the routes through a link against the limit on hops, while a search changes the flow.

The check is a breadth-first search along the flow, upstream and then downstream from the link. A
vertex may appear in several layers, so the number of layers is the length of the longest route.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Network
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.routing.flows import FLOW_TOLERANCE
from chanassign_standard.kernels.by_reference import by_reference


@by_reference
class RouteGraph(NamedTuple):
    """The adjacency arrays of a search, with scratch space for the check.

    Attributes:
        ends: Shape (links, 2): the vertex at each end.
        first: Shape (vertices + 1,): where each vertex's links start in `incident`.
        open_count: Shape (vertices,): how many of a vertex's first links may have flow.
        incident: The links of each vertex.
        radio_links: The number of radio links. The later links are cables, which count as no hop.
        layers: Shape (2, vertices): the vertices of the current layer and of the next. The two
            rows swap roles at each hop.
        layer_of: Shape (2, vertices): the serial number of the last layer in each row that
            contained the vertex.
        latest: Shape (1,): the serial number of the latest layer.
    """

    ends: IntArray
    first: IntArray
    open_count: IntArray
    incident: IntArray
    radio_links: int
    layers: IntArray
    layer_of: IntArray
    latest: IntArray


def new_route_graph(
    ends: IntArray, first: IntArray, count: IntArray, incident: IntArray, cables: int = 0
) -> RouteGraph:
    """Return a graph that shares these adjacency arrays, and so follows their changes.

    `count` becomes the graph's `open_count`. The last `cables` links are cables.
    """
    return RouteGraph(
        ends=ends,
        first=first,
        open_count=count,
        incident=incident,
        radio_links=len(ends) - cables,
        layers=np.zeros((2, len(count)), np.int64),
        layer_of=np.zeros((2, len(count)), np.int64),
        latest=np.zeros(1, np.int64),
    )


def route_graph_of(network: Network, pairs: IntArray) -> RouteGraph:
    """Return the graph of some pairs of sites, of which the last are the network's cables."""
    degree = np.bincount(pairs.ravel(), minlength=len(network.nodes))
    first = np.append(0, degree.cumsum())
    incident = np.argsort(pairs.ravel(), kind="stable") // 2
    return new_route_graph(np.array(pairs, order="C"), first, degree, incident, len(network.cables))


@kernel(inline=True)
def starts_sending(flow: float, old_flow: float) -> bool:
    """Say whether a link starts to send or changes direction. Only that can lengthen a route."""
    return flow != 0 and (old_flow if flow > 0 else -old_flow) <= FLOW_TOLERANCE


@kernel(inline=True)
def is_too_long(graph: RouteGraph, flow: FloatArray, link: int, max_hops: int) -> bool:
    """Say whether some route through a link has more than `max_hops` hops, or has a cycle."""
    hops = int(link < graph.radio_links)
    for end in range(2):
        direction = (1.0 if end else -1.0) * np.sign(flow[link])  # 1 is downstream, −1 upstream.
        graph.latest[0] += 1
        size = _add_to_layer(graph, hops % 2, 0, graph.ends[link, end], graph.latest[0])
        while size and hops <= max_hops:
            size = _next_layer(graph, flow, direction, hops % 2, size)
            hops += size > 0
    return hops > max_hops


@kernel(inline=True)
def _next_layer(graph: RouteGraph, flow: FloatArray, direction: float, row: int, size: int) -> int:
    """Fill the other row of `layers` with the vertices one hop further, and return their number.

    A vertex that a cable leads to is no hop further, so it joins the current layer.
    """
    graph.latest[0] += 1
    layer, visited, found = graph.latest[0], 0, 0
    while visited < size:
        vertex = graph.layers[row, visited]
        visited += 1
        for index in range(graph.first[vertex], graph.first[vertex] + graph.open_count[vertex]):
            link = graph.incident[index]
            outward = flow[link] if graph.ends[link, 0] == vertex else -flow[link]
            if outward * direction > FLOW_TOLERANCE:
                neighbor = graph.ends[link, 0] + graph.ends[link, 1] - vertex
                if link < graph.radio_links:
                    found = _add_to_layer(graph, 1 - row, found, neighbor, layer)
                else:
                    size = _add_to_layer(graph, row, size, neighbor, layer - 1)
    return found


@kernel(inline=True)
def _add_to_layer(graph: RouteGraph, row: int, size: int, vertex: int, layer: int) -> int:
    """Add a vertex to a row of `layers` unless it is there already, and return the row's size."""
    if graph.layer_of[row, vertex] == layer:
        return size
    graph.layers[row, size], graph.layer_of[row, vertex] = vertex, layer
    return size + 1
