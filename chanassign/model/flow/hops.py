"""Hops: how many links the traffic crosses on its way to a gateway.

An *arc* is a link in one direction, the sending end first. Where traffic splits, a *route* is any
chain of arcs that all carry flow. A route may run over cables too, but only radio links are hops.
"""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.model.flow.fair_rate import clusters
from chanassign.model.network.network import Network


def fewest_hops(network: Network, arcs: IntArray) -> FloatArray:
    """Return the hops from each site to its nearest gateway, or infinity, with shape (nodes,)."""
    from scipy.sparse import csgraph, csr_array

    group = clusters(network, arcs[:0])  # Sites that cables join are no hop apart.
    tail, head = group[arcs].T.astype(np.int32)
    backward = csr_array((np.ones(len(arcs)), (head, tail)), shape=(len(group),) * 2)
    gateways = group[network.is_gateway]
    hops = csgraph.dijkstra(backward, indices=gateways, unweighted=True, min_only=True)
    return np.asarray(hops[group])


def too_far(network: Network, pairs: IntArray) -> BoolArray:
    """Mark the sites that `pairs` join to a gateway, but only by more than `max_hops` hops."""
    if network.max_hops is None:
        return np.zeros(len(network.nodes), dtype=np.bool_)
    hops = fewest_hops(network, np.concatenate([pairs, pairs[:, ::-1]]))
    return np.asarray(np.isfinite(hops) & (hops > network.max_hops))


def longest_routes(
    network: Network, pairs: IntArray, flow: FloatArray, cable_flow: FloatArray
) -> IntArray:
    """Return the hops of the longest route through each link, or 0 for an idle link.

    `flow` has a value for each link, and `cable_flow` one for each of the network's cables, in the
    same unit. A negative flow runs from the second node.
    """
    ends = np.concatenate([pairs, network.cable_pairs])
    amounts = np.append(flow, cable_flow)
    arcs = np.where(amounts[:, None] < 0, ends[:, ::-1], ends)
    onward: dict[int, dict[int, float]] = defaultdict(dict)
    for (tail, head), amount in zip(arcs.tolist(), np.abs(amounts).tolist(), strict=True):
        if amount and tail != head:
            onward[tail][head] = onward[tail].get(head, 0.0) + amount
    arcs = arcs[: len(pairs)]
    by_radio = {(tail, head) for tail, head in arcs[flow != 0].tolist()}
    order = _nearest_first(onward)
    before = [0] * len(network.nodes)  # The most hops on any route into each site.
    after = [0] * len(network.nodes)  # The most hops on any route out of each site.
    for tail in order:
        for head in onward[tail]:
            after[tail] = max(after[tail], after[head] + ((tail, head) in by_radio))
    for tail in reversed(order):
        for head in onward[tail]:
            before[head] = max(before[head], before[tail] + ((tail, head) in by_radio))
    used = np.array([head in onward[tail] for tail, head in arcs.tolist()], np.bool_) & (flow != 0)
    return np.asarray((np.take(before, arcs[:, 0]) + 1 + np.take(after, arcs[:, 1])) * used)


def _nearest_first(onward: dict[int, dict[int, float]]) -> list[int]:
    """Order the sites so that each comes after all those that it sends to.

    Flow around a cycle delivers nothing, so it is subtracted from `onward`, in place.
    """
    while True:
        try:
            return list(TopologicalSorter(onward).static_order())
        except CycleError as error:
            cycle = list(pairwise(error.args[1]))
            least = min(onward[tail][head] for head, tail in cycle)
            for head, tail in cycle:
                onward[tail][head] -= least
                if not onward[tail][head]:
                    del onward[tail][head]
