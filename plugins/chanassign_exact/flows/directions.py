"""Keep a flow within the network's limit on hops, by letting it run only toward the gateways."""

import numpy as np

from chanassign import Draft
from chanassign.toolkit import BoolArray, IntArray


def downhill_directions(pairs: IntArray, draft: Draft) -> BoolArray:
    """Return the directions in which links and cables may carry flow, for `FlowProgram.allow`.

    A site's *height* is the number of hops in its longest route under the draft's flows. A link may
    only lead down, and a cable may not lead up. No route can then be longer than the draft's
    longest, and the draft's own flows remain possible.

    Args:
        pairs: Shape (links, 2): the links to judge. The network's cables follow them in the result.
        draft: A draft whose flows keep to the limit.
    """
    network, cable_mbps = draft.network, draft.cable_flow_mbps
    cables = np.where(cable_mbps[:, None] < 0, network.cable_pairs[:, ::-1], network.cable_pairs)
    links, cables = draft.pairs[draft.flow_mbps > 0], cables[cable_mbps != 0]
    tail, head = np.concatenate([links, cables]).T
    hops = np.append(np.ones(len(links)), np.zeros(len(cables)))
    height = np.zeros(len(network.nodes))
    for _ in network.nodes:
        if not (height[head] + hops > height[tail]).any():
            break
        np.maximum.at(height, tail, height[head] + hops)
    height[~network.is_gateway & ~np.isin(np.arange(len(height)), tail)] = np.inf

    def descending(ends: IntArray, by_at_least: int) -> BoolArray:
        tail_height, head_height = height[ends], height[ends[:, ::-1]]
        return np.asarray(np.isfinite(tail_height) & (tail_height >= head_height + by_at_least))

    return np.concatenate([descending(pairs, 1), descending(network.cable_pairs, 0)])
