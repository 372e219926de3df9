"""Remove the part of a flow that leaves the gateways and comes back.

A search treats all gateways as one vertex, so a detour may pass through that vertex. The cost of
hops makes this rare on radio links, but cables have no such cost. In a plan, no traffic leaves a
gateway.
"""

import numpy as np

from chanassign.toolkit import FloatArray, IntArray


def without_circulation(ends: IntArray, flow: FloatArray, sink: int) -> FloatArray:
    """Cancel the cycles of a flow that can be reached from the sink.

    Args:
        ends: Shape (links, 2): the vertices of each link.
        flow: Shape (links,): the flows, negative where they run from a link's second vertex.
        sink: The vertex that stands for all gateways.

    Returns:
        Shape (links,): flows of which none leaves the sink. No flow grows or changes direction.
    """
    arcs = np.where(flow[:, None] < 0, ends[:, ::-1], ends)
    amount, leaves_sink = np.abs(flow), arcs[:, 0] == sink
    if not amount[leaves_sink].any():
        return flow
    import networkx as nx

    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    for link in np.flatnonzero(amount).tolist():
        graph.add_edge(int(arcs[link, 0]), int(arcs[link, 1]), link)
    while True:
        try:
            cycle = [edge[-1] for edge in nx.find_cycle(graph, sink)]
        except nx.NetworkXNoCycle:
            amount[leaves_sink] = 0.0  # Only rounding errors are left on these links.
            return np.asarray(np.sign(flow) * amount)
        amount[cycle] -= amount[cycle].min()
        graph.remove_edges_from((*arcs[link].tolist(), link) for link in cycle if not amount[link])
