"""Connectivity to the gateways, and the fair rate (maximum concurrent flow) by max-flow."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.model.flow.max_flow import LARGEST_CAPACITY, exact_rate, weighted_rate
from chanassign.model.network.network import Network, interfaces_of

_MAX_CACHED_PAIRS = 100_000  # The components of more pairs than this are not cached.


def clusters(network: Network, pairs: IntArray) -> IntArray:
    """Find the connected components of the graph of some links and the network's cables.

    Args:
        network: The sites and their cables.
        pairs: Shape (links, 2): node indexes.

    Returns:
        Shape (nodes,): the number of each site's component, from 0.
    """
    pairs = np.concatenate([pairs, network.cable_pairs]) if network.cables else pairs
    label = _labels if len(pairs) <= _MAX_CACHED_PAIRS else _labels.__wrapped__
    return label(len(network.nodes), np.asarray(pairs, dtype=np.int64).tobytes()).copy()


@lru_cache(maxsize=4)  # Successive stages ask about the same candidates and routes.
def _labels(size: int, packed: bytes) -> IntArray:
    from scipy.sparse import coo_array, csgraph

    pairs = np.frombuffer(packed, dtype=np.int64).reshape(-1, 2)
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(size, size))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def joined_sites(network: Network, pairs: IntArray) -> BoolArray:
    """Find the sites that some links, with the network's cables, connect to a gateway.

    Args:
        network: The sites and their cables.
        pairs: Shape (links, 2): node indexes.

    Returns:
        Shape (nodes,): true for those sites, and for the gateways themselves.
    """
    cluster = clusters(network, pairs)
    return np.isin(cluster, cluster[network.is_gateway])


def cabled_sites(network: Network) -> BoolArray:
    """Mark the gateways, and the sites that cables alone join to one."""
    return joined_sites(network, network.cable_pairs) if network.cables else network.is_gateway


def cable_intake_mbps(network: Network) -> float:
    """Compute the most traffic that the gateways could receive over cables.

    Args:
        network: The sites and their cables.

    Returns:
        The total capacity of the cables that join a gateway to a site that is not one.
    """
    return float(network.cable_mbps[network.is_gateway[network.cable_pairs].sum(axis=1) == 1].sum())


def served_sources(network: Network, pairs: IntArray) -> BoolArray:
    """Find the sites that have demand, and that some links and the cables connect to a gateway.

    Args:
        network: The sites and their cables.
        pairs: Shape (links, 2): node indexes.

    Returns:
        Shape (nodes,): true for those sites. It is false for gateways and relays.
    """
    return joined_sites(network, pairs) & (network.demand_weights > 0)


def served_demand(network: Network, pairs: IntArray) -> float:
    """Sum the demand of the sites that some links and the cables connect to a gateway.

    Args:
        network: The sites and their cables.
        pairs: Shape (links, 2): node indexes.

    Returns:
        The sum of their `demand_weight`. Multiplied by the fair rate, it gives the throughput.
    """
    return float(network.demand_weights[joined_sites(network, pairs)].sum())


def gateway_ceiling(
    network: Network, airtime: float = 1.0, channels: int | None = None, without: ArrayLike = ()
) -> float:
    """Return the most that the gateways' radios could receive, in multiples of a link's capacity.

    Each radio and each of the `channels` has at most `airtime`. `without` lists the sectors to
    leave out, as rows of the `InterfaceTable`.
    """
    table = interfaces_of(network)
    count = np.append(network.radios, 1.0 - np.isin(table.sector_rows, without))
    intake = np.bincount(table.site, count * table.airtime.clip(max=airtime))
    return float(intake.clip(max=(channels or np.inf) * airtime)[network.is_gateway].sum())


def max_fair_flow(
    network: Network, pairs: IntArray, capacity: ArrayLike
) -> tuple[float, FloatArray]:
    """Return the fair rate over these links, and each link's flow from its first node.

    A negative flow runs the other way. Radios and cables are not counted. With equal demands, the
    result is exact if the capacities are equal or are whole hundredths. Other capacities are
    rounded down slightly.
    """
    sources = np.flatnonzero(served_sources(network, pairs))
    if len(sources) == 0:
        return 0.0, np.zeros(len(pairs))
    weights = network.demand_weights[sources]
    sink = len(network.nodes)  # An extra vertex, which every gateway feeds.
    units = np.broadcast_to(capacity, len(pairs)).astype(np.float64)
    unit = 1.0
    if not np.ptp(weights):  # Equal demands allow an exact max-flow in integers.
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
    """Return an upper bound on the fair rate of any choice among the candidates.

    It is the fair rate over all candidates at once, with a limit on what each site receives. A
    gateway receives no more than its radios can on its best links. Any other site must also forward
    what it receives, so it receives on at most half of its radios.
    """
    sources = np.flatnonzero(served_sources(network, candidates))
    if len(sources) == 0:
        return 0.0
    size = len(network.nodes)
    weights = network.demand_weights[sources]
    # Each node n is split in two: it receives at vertex n + size, and sends from vertex n.
    sink = 2 * size
    arcs = np.concatenate([candidates, candidates[:, ::-1]]) + np.array([0, size])
    nodes = np.arange(size)
    through = np.column_stack([nodes + size, np.where(network.is_gateway, sink, nodes)])
    carried = np.broadcast_to(capacity, len(candidates)).astype(np.float64)
    receiving_radios = np.where(network.is_gateway, network.radios, network.radios // 2)
    arc_capacity = np.concatenate(
        [carried, carried, _best_links(candidates, carried, receiving_radios)]
    )
    arcs = np.concatenate([arcs, through])
    if (carried == 1).all():
        rate, _ = _highest_rate(arcs, arc_capacity, sources, weights, sink)
    else:
        rate, _ = weighted_rate(arcs, arc_capacity, sources, weights, sink)
    most_sent = _best_links(candidates, carried, network.radios)
    return min(rate, float((most_sent[sources] / weights).min()))


def _best_links(pairs: IntArray, capacity: FloatArray, count: IntArray) -> FloatArray:
    """Return the summed capacity of each site's `count` best links, with shape (nodes,)."""
    if not np.ptp(capacity):
        return np.asarray(count * capacity[0])
    site, end_capacity = pairs.ravel(), capacity.repeat(2)
    order = np.lexsort((-end_capacity, site))
    site, end_capacity = site[order], end_capacity[order]
    rank = np.arange(len(site)) - site.searchsorted(site)
    is_best = rank < count[site]
    return np.asarray(np.bincount(site, end_capacity * is_best, len(count)), dtype=np.float64)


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
    """Return the fair rate and the arcs' flows, in exact arithmetic if all weights are equal."""
    if np.ptp(weights):
        return weighted_rate(arcs, capacity, sources, weights, sink)
    rate, flow = exact_rate(arcs, capacity.astype(np.int64), sources, sink)
    return rate / float(weights[0]), flow
