"""What each link is expected to carry, before any has a channel."""

from collections import defaultdict

import numpy as np

from chanassign import ColoringProblem, Network
from chanassign.toolkit import FloatArray, IntArray

_DIGITS = 9  # Values that agree this far, as shares of the largest, are a tie.


def network_of(problem: ColoringProblem) -> Network | None:
    """Return the problem's network, or `None` for a plain graph."""
    return None if problem.links is None else problem.links.network


def hops_to_gateway(network: Network, pairs: IntArray) -> FloatArray:
    """Return each site's fewest links and cables to a gateway, or infinity if it has no path."""
    hops = np.where(network.is_gateway, 0.0, np.inf)
    pairs = np.concatenate([pairs, network.cable_pairs])
    near, far = np.concatenate([pairs, pairs[:, ::-1]]).T
    count = 0
    while (reached := (hops[near] == count) & np.isinf(hops[far])).any():
        count += 1
        hops[far[reached]] = count
    return hops


def expected_traffic(problem: ColoringProblem) -> FloatArray:
    """Return the traffic of each row of the problem, with shape (rows,).

    Each site's demand is spread evenly over its paths of fewest hops to a gateway. The unit is a
    `demand_weight` of 1. In a plain graph, every row carries 1.
    """
    if (network := network_of(problem)) is None:
        return np.ones(len(problem.load))
    hops = hops_to_gateway(network, problem.pairs)
    uplinks = defaultdict(list)  # By site: the row and the other end of each link to a nearer site.
    rows = [*problem.row.tolist(), *[-1] * len(network.cables)]  # Cables have one last row.
    for row, ends in zip(
        rows, [*problem.pairs.tolist(), *network.cable_pairs.tolist()], strict=True
    ):
        near, far = sorted(ends, key=hops.item)
        if hops[near] < hops[far]:
            uplinks[far].append((row, near))
    outward = sorted(uplinks, key=hops.item)

    paths = [int(is_gateway) for is_gateway in network.is_gateway]  # They can outgrow 64 bits.
    for site in outward:
        paths[site] = sum(paths[near] for _, near in uplinks[site])
    sent, traffic = network.demand_weights.copy(), np.zeros(len(problem.load) + 1)
    for site in reversed(outward):
        for row, near in uplinks[site]:
            share = sent[site] * (paths[near] / paths[site])
            traffic[row] += share
            sent[near] += share
    return traffic[:-1]


def descending_order(values: FloatArray) -> list[int]:
    """Return the indexes from the largest value to the smallest, the lowest first in a tie."""
    shares = (values / (values.max(initial=0.0) or 1.0)).round(_DIGITS)
    return [int(index) for index in np.argsort(-shares, kind="stable")]
