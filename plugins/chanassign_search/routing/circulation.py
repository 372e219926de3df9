"""Take out of a flow what leaves the gateways and comes back.

A search treats all gateways as one vertex, so a detour may pass through it. Hop prices make that
rare on radio links, but cables have none. In a plan, no traffic leaves a gateway.
"""

import numpy as np

from chanassign.toolkit import FloatArray, IntArray


def without_circulation(ends: IntArray, flow: FloatArray, sink: int) -> FloatArray:
    """Return the flows less the cycles through `sink`. No flow grows or turns around.

    `ends` has shape (links, 2), and a negative flow runs from a link's second vertex.
    """
    arcs, amount = np.where(flow[:, None] < 0, ends[:, ::-1], ends), np.abs(flow)
    if not amount[arcs[:, 0] == sink].any():
        return flow
    import networkx as nx

    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    for link in np.flatnonzero(amount).tolist():
        graph.add_edge(int(arcs[link, 0]), int(arcs[link, 1]), link)
    while True:
        try:
            links = [edge[-1] for edge in nx.find_cycle(graph, sink)]
        except nx.NetworkXNoCycle:
            amount[arcs[:, 0] == sink] = 0.0  # What is left there is rounding.
            return np.asarray(np.sign(flow) * amount)
        amount[links] -= amount[links].min()
        graph.remove_edges_from((*arcs[link].tolist(), link) for link in links if not amount[link])
