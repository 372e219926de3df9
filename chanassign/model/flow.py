"""Fair flow: the highest rate that every source can send to the gateways at once.

The rate is the smallest ratio, over all sets of sources, of the capacity that leaves the set to
its size. Each round runs one integer max-flow at the present ratio; if that falls short, its
minimum cut is a set with a smaller one. The result is an exact fraction.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from chanassign.model.arrays import BoolArray, FloatArray, IntArray
from chanassign.model.network import Network

_LARGEST_CAPACITY = 2**30  # SciPy's max-flow counts in 32 bits.


def clusters(network: Network, pairs: IntArray) -> IntArray:
    """Label each node with the group of nodes that `pairs` join it to."""
    from scipy.sparse import coo_array, csgraph

    size = len(network.nodes)
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(size, size))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def served_sources(network: Network, pairs: IntArray) -> BoolArray:
    """Mark the nodes, other than gateways, that `pairs` join to a gateway."""
    cluster = clusters(network, pairs)
    return np.isin(cluster, cluster[network.is_gateway]) & ~network.is_gateway


def fair_flow(
    network: Network, pairs: IntArray, capacity: ArrayLike = 1.0
) -> tuple[float, FloatArray]:
    """Return the fair rate over these links, and each link's flow from its first node.

    A negative flow runs the other way. Radios are not counted. The result is exact for equal
    capacities and for whole hundredths; other capacities are rounded down slightly.
    """
    sources = np.flatnonzero(served_sources(network, pairs))
    if len(sources) == 0:
        return 0.0, np.zeros(len(pairs))
    most = _LARGEST_CAPACITY // (len(sources) * int(np.bincount(pairs.ravel()).max()))
    units, unit = _whole_units(np.broadcast_to(capacity, len(pairs)).astype(np.float64), most)
    sink = len(network.nodes)
    arcs = np.concatenate([pairs, pairs[:, ::-1]])
    arc_units = np.where(network.is_gateway[arcs[:, 0]], 0, np.tile(units, 2))
    gateways = np.flatnonzero(network.is_gateway)
    intake = np.bincount(arcs[:, 1], arc_units, minlength=sink).astype(np.int64)[gateways]
    rate, flow = _highest_rate(
        np.concatenate([arcs, np.column_stack([gateways, np.full_like(gateways, sink)])]),
        np.concatenate([arc_units, intake]),
        sources,
        sink,
    )
    return float(rate) * unit, flow[: len(pairs)] * unit


def fair_rate_bound(network: Network, candidates: IntArray) -> float:
    """Return a rate, in link capacities, that no choice among the candidates can pass.

    This is the fair rate over all candidates at once, where a gateway takes in no more than its
    radios can, and a relay no more than half of its radios can.
    """
    sources = np.flatnonzero(served_sources(network, candidates))
    if len(sources) == 0:
        return 0.0
    size = len(network.nodes)
    sink = 2 * size  # Node n receives at n + size, and sends from n.
    arcs = np.concatenate([candidates, candidates[:, ::-1]]) + np.array([0, size])
    nodes = np.arange(size)
    through = np.column_stack([nodes + size, np.where(network.is_gateway, sink, nodes)])
    intake = np.where(network.is_gateway, network.radios, network.radios // 2)
    capacity = np.concatenate([np.ones(len(arcs), dtype=np.int64), intake])
    rate, _ = _highest_rate(np.concatenate([arcs, through]), capacity, sources, sink)
    return min(float(rate), float(network.radios[sources].min()))


def _whole_units(capacity: FloatArray, most: int) -> tuple[IntArray, float]:
    """Return capacities as whole numbers up to `most`, and the size of one unit."""
    hundredths = np.round(capacity * 100).astype(np.int64)
    if hundredths.all() and np.allclose(hundredths, capacity * 100, rtol=1e-12, atol=0):
        units = hundredths // np.gcd.reduce(hundredths)
        if units.max() <= most:
            return units, float(capacity.max() / units.max())
    return np.floor(capacity / capacity.max() * most).astype(np.int64), float(capacity.max()) / most


def _highest_rate(
    arcs: IntArray, capacity: IntArray, sources: IntArray, sink: int
) -> tuple[Fraction, FloatArray]:
    from scipy.sparse import csgraph, csr_array

    supply = sink + 1
    tails = np.concatenate([arcs[:, 0], np.full_like(sources, supply)]).astype(np.int32)
    heads = np.concatenate([arcs[:, 1], sources]).astype(np.int32)
    rate = Fraction(int(capacity[arcs[:, 1] == sink].sum()), len(sources))
    while True:
        scaled = np.concatenate(
            [capacity * rate.denominator, np.full_like(sources, rate.numerator)]
        )
        graph = csr_array((scaled.astype(np.int32), (tails, heads)), shape=(supply + 1, supply + 1))
        flow = csgraph.maximum_flow(graph, supply, sink).flow
        starved = np.zeros(supply + 1, dtype=np.bool_)
        starved[csgraph.breadth_first_order((graph - flow) > 0, supply)[0]] = True
        if not starved[sources].any():
            return rate, np.asarray(flow[arcs[:, 0], arcs[:, 1]]).ravel() / rate.denominator
        leaving = starved[arcs[:, 0]] & ~starved[arcs[:, 1]]
        rate = Fraction(int(capacity[leaving].sum()), int(starved[sources].sum()))
