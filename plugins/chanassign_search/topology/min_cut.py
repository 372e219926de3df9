"""Find the bottleneck of some links, by a maximum flow toward the gateways.

In the flow network, each site has a sending vertex and a receiving vertex. The arc from the
receiving one to the sending one limits what the site's radios can relay. At a gateway, that arc
leads to the sink instead. Flows are in units of a link at the full rate.
"""

import numpy as np

from chanassign import Network
from chanassign.toolkit import BoolArray, FloatArray, IntArray, joined_sites, served_sources

_UNITS = 2**28  # SciPy's maximum flow needs whole numbers, so the total is split into this many.


def cut_sides(
    network: Network, pairs: IntArray, capacity: FloatArray
) -> tuple[BoolArray, BoolArray]:
    """Offer enough traffic to fill the gateways' radios, and return the sides of the bottleneck.

    Args:
        network: The sites, with their demands, radios and cables.
        pairs: Shape (links, 2): the radio links.
        capacity: Shape (links,): what each link carries, as a share of the full rate.

    Returns:
        Two arrays of shape (sites,). The first marks the sites that have traffic which cannot get
        through. The second marks the sites that could pass more traffic on to a gateway.
    """
    from scipy.sparse import csgraph, csr_array

    size = len(network.nodes)
    demand = network.demand_weights * served_sources(network, pairs)
    if not demand.any():
        return np.zeros(size, dtype=np.bool_), np.zeros(size, dtype=np.bool_)
    sending, receiving = np.arange(size), np.arange(size) + size
    source, sink = 2 * size, 2 * size + 1
    onward = np.where(network.is_gateway, sink, sending)

    radios = network.radios + np.bincount(network.sector_sites, minlength=size)
    intake = np.where(network.is_gateway, radios, radios // 2)  # A relay must also send it on.
    # Sites that cables join to a gateway need no radio, so their traffic comes on top.
    wireless_demand = demand[~joined_sites(network, pairs[:0])].sum()
    total = float(intake[network.is_gateway].sum())
    total *= demand.sum() / (wireless_demand or demand.sum())

    def units(flow: FloatArray | IntArray) -> FloatArray:
        return np.asarray(flow / total * _UNITS)

    cables = network.cable_pairs
    arcs = [  # The tails, heads and capacities. A cable takes none of a site's intake.
        (cables.ravel(), onward[cables[:, ::-1].ravel()], np.full(cables.size, _UNITS)),
        (pairs.ravel(), receiving[pairs[:, ::-1].ravel()], np.ceil(units(capacity.repeat(2)))),
        (receiving, onward, np.ceil(units(intake))),
        (np.full(size, source), sending, np.floor(units(total * demand / demand.sum()))),
    ]
    tails, heads, limits = (np.concatenate(column) for column in zip(*arcs, strict=True))
    limits = limits.clip(max=4 * _UNITS).astype(np.int32)
    indices = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_array((limits, indices), shape=(sink + 1, sink + 1))

    residual = (graph - csgraph.maximum_flow(graph, source, sink).flow) > 0
    from_source = csgraph.breadth_first_order(residual, source)[0]
    to_sink = csgraph.breadth_first_order(residual.T, sink)[0]
    return np.isin(sending, from_source), np.isin(receiving, to_sink)
