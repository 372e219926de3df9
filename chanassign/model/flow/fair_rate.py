"""Fair flow: the highest *fair rate* at which every source can send to the gateways at once.

A source sends its `demand_weight` times the fair rate.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.model.flow.max_flow import LARGEST_CAPACITY, exact_rate, weighted_rate
from chanassign.model.network.network import Network, interfaces_of

_MOST_REMEMBERED = 100_000  # Pairs.


def clusters(network: Network, pairs: IntArray) -> IntArray:
    """Label each node with the group of nodes that `pairs`, and any cables, join it to."""
    pairs = np.concatenate([pairs, network.cable_pairs]) if network.cables else pairs
    label = _labels if len(pairs) <= _MOST_REMEMBERED else _labels.__wrapped__
    return label(len(network.nodes), np.asarray(pairs, dtype=np.int64).tobytes()).copy()


@lru_cache(maxsize=4)  # Stage after stage asks about the same candidates and routes.
def _labels(size: int, packed: bytes) -> IntArray:
    from scipy.sparse import coo_array, csgraph

    pairs = np.frombuffer(packed, dtype=np.int64).reshape(-1, 2)
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(size, size))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def joined_sites(network: Network, pairs: IntArray) -> BoolArray:
    """Mark the gateways, and the sources and relays that `pairs` join to one."""
    cluster = clusters(network, pairs)
    return np.isin(cluster, cluster[network.is_gateway])


def cabled_sites(network: Network) -> BoolArray:
    """Mark the gateways, and the sites that cables alone join to one."""
    return joined_sites(network, network.cable_pairs) if network.cables else network.is_gateway


def cable_intake_mbps(network: Network) -> float:
    """Return what the gateways could take in over cables."""
    return float(network.cable_mbps[network.is_gateway[network.cable_pairs].sum(axis=1) == 1].sum())


def served_sources(network: Network, pairs: IntArray) -> BoolArray:
    """Mark the nodes with demand that `pairs` join to a gateway."""
    return joined_sites(network, pairs) & (network.demand_weights > 0)


def served_demand(network: Network, pairs: IntArray) -> float:
    """Return the summed weight of the served sources: the throughput, in fair rates."""
    return float(network.demand_weights[joined_sites(network, pairs)].sum())


def gateway_ceiling(
    network: Network, airtime: float = 1.0, channels: int | None = None, without: ArrayLike = ()
) -> float:
    """Return what the gateways' interfaces could take in, in link capacities, `without` some."""
    table = interfaces_of(network)
    count = np.append(network.radios, 1.0 - np.isin(table.sector_rows, without))
    intake = np.bincount(table.site, count * table.airtime.clip(max=airtime))
    return float(intake.clip(max=(channels or np.inf) * airtime)[network.is_gateway].sum())


def max_fair_flow(
    network: Network, pairs: IntArray, capacity: ArrayLike
) -> tuple[float, FloatArray]:
    """Return the fair rate over these links, and each link's flow from its first node.

    A negative flow runs the other way. Radios and cables are not counted. With equal weights, it
    is exact for equal capacities and for whole hundredths; others are rounded down slightly.
    """
    sources = np.flatnonzero(served_sources(network, pairs))
    if len(sources) == 0:
        return 0.0, np.zeros(len(pairs))
    weights, sink = network.demand_weights[sources], len(network.nodes)
    units, unit = np.broadcast_to(capacity, len(pairs)).astype(np.float64), 1.0
    if not np.ptp(weights):
        most = LARGEST_CAPACITY // (len(sources) * int(np.bincount(pairs.ravel()).max()))
        units, unit = _whole_units(units, most)

    arcs = np.concatenate([pairs, pairs[:, ::-1]])
    arc_units = np.where(network.is_gateway[arcs[:, 0]], 0, np.tile(units, 2))
    gateways = np.flatnonzero(network.is_gateway)
    intake = np.bincount(arcs[:, 1], arc_units, minlength=sink)[gateways]
    rate, flow = _highest_rate(
        np.concatenate([arcs, np.column_stack([gateways, np.full_like(gateways, sink)])]),
        np.concatenate([arc_units, intake]),
        sources,
        weights,
        sink,
    )
    return rate * unit, flow[: len(pairs)] * unit


def max_flow_bound(network: Network, candidates: IntArray, capacity: ArrayLike) -> float:
    """Return a rate that no choice among the candidates can pass.

    This is the fair rate over all candidates at once, where a gateway takes in no more than its
    radios can on its best links, and any other site no more than half of its radios can.
    """
    sources = np.flatnonzero(served_sources(network, candidates))
    if len(sources) == 0:
        return 0.0
    size, weights = len(network.nodes), network.demand_weights[sources]
    sink = 2 * size  # Node n receives at n + size, and sends from n.
    arcs = np.concatenate([candidates, candidates[:, ::-1]]) + np.array([0, size])
    nodes = np.arange(size)
    through = np.column_stack([nodes + size, np.where(network.is_gateway, sink, nodes)])
    carried = np.broadcast_to(capacity, len(candidates)).astype(np.float64)
    takers = np.where(network.is_gateway, network.radios, network.radios // 2)
    room = np.concatenate([carried, carried, _best_links(candidates, carried, takers)])
    arcs = np.concatenate([arcs, through])
    if (carried == 1).all():
        rate, _ = _highest_rate(arcs, room, sources, weights, sink)
    else:
        rate, _ = weighted_rate(arcs, room, sources, weights, sink)
    most_sent = _best_links(candidates, carried, network.radios)
    return min(rate, float((most_sent[sources] / weights).min()))


def _best_links(pairs: IntArray, capacity: FloatArray, count: IntArray) -> FloatArray:
    """Shape (nodes,): the summed capacity of each site's `count` best links."""
    if not np.ptp(capacity):
        return np.asarray(count * capacity[0])
    site, each = pairs.ravel(), capacity.repeat(2)
    order = np.lexsort((-each, site))
    site, each = site[order], each[order]
    rank = np.arange(len(site)) - site.searchsorted(site)
    return np.asarray(np.bincount(site, each * (rank < count[site]), len(count)), dtype=np.float64)


def _whole_units(capacity: FloatArray, most: int) -> tuple[FloatArray, float]:
    """Return capacities as whole numbers up to `most`, and the size of one unit."""
    hundredths = np.round(capacity * 100).astype(np.int64)
    if hundredths.all() and np.allclose(hundredths, capacity * 100, rtol=1e-12, atol=0):
        units = hundredths // np.gcd.reduce(hundredths)
        if units.max() <= most:
            return units.astype(np.float64), float(capacity.max() / units.max())
    return np.floor(capacity / capacity.max() * most), float(capacity.max()) / most


def _highest_rate(
    arcs: IntArray, capacity: FloatArray, sources: IntArray, weights: FloatArray, sink: int
) -> tuple[float, FloatArray]:
    if np.ptp(weights):
        return weighted_rate(arcs, capacity, sources, weights, sink)
    rate, flow = exact_rate(arcs, capacity.astype(np.int64), sources, sink)
    return rate / float(weights[0]), flow
