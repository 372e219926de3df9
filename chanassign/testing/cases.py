"""Hypothesis strategies for the inputs of plugins. They shrink toward small, round cases."""

from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from chanassign.base.arrays import FloatArray, IntArray
from chanassign.model.network.network import ExistingLink, Network
from chanassign.model.network.node import Node

_LOADS = st.sampled_from([0.0, 0.25, 0.5, 0.75, 1.0, np.inf]) | st.floats(0, 1.25, width=32)
_ANGLES = st.sampled_from([0.0, 90.0, 180.0, -90.0]) | st.floats(-540, 540, width=32)
_ELEVATIONS = st.sampled_from([0.0, 90.0, -90.0]) | st.floats(-90, 90, width=32)
_SEEDS = st.integers(0, 3)
_FREQUENCIES = st.sampled_from([5805.0, 5180.0, 2437.0])


@st.composite
def networks(
    draw: st.DrawFn,
    min_sites: int = 2,
    max_sites: int = 8,
    *,
    min_radios: int = 2,
    hilly: bool = False,
) -> Network:
    """Generate small random networks, as a Hypothesis strategy.

    The sites lie on a 5 m grid in a 500 m square. One or two are gateways, and a chain of existing
    links joins them all.

    Args:
        draw: Supplied by Hypothesis. Do not pass it.
        min_sites: The smallest number of sites, which must be at least 2.
        max_sites: The largest number of sites.
        min_radios: The smallest number of radios at a site. The largest is 4, unless this is
            higher.
        hilly: Whether the heights of the masts and of the ground vary between sites.

    Returns:
        A strategy that draws a `Network`, for use with `hypothesis.given`.
    """
    cells = st.tuples(st.integers(0, 100), st.integers(0, 100))
    spots = draw(st.lists(cells, min_size=min_sites, max_size=max_sites, unique=True))
    gateways = draw(st.integers(1, min(2, len(spots) - 1)))
    nodes = [
        Node(
            id=f"n{number}",
            x_m=5.0 * east,
            y_m=5.0 * north,
            radios=draw(st.integers(min_radios, max(min_radios, 4))),
            gateway=number < gateways,
            axis_bearing_deg=draw(st.sampled_from([None, None, 0.0, 30.0])),
            height_m=draw(st.sampled_from([None, 1.5, 30.0])) if hilly else None,
            ground_m=draw(st.sampled_from([None, 12.0, 80.0])) if hilly else None,
        )
        for number, (east, north) in enumerate(spots)
    ]
    links = [ExistingLink(source=f"n{n}", target=f"n{n - 1}") for n in range(1, len(nodes))]
    return Network(nodes=nodes, links=links)


@st.composite
def with_demands(draw: st.DrawFn, network: Network, *, relays: bool) -> Network:
    """Draw a weight for each site. The last is never a relay, so there is always some traffic."""
    choices = [1.0, 2.5, 0.0] if relays else [1.0, 2.5]
    weights = [draw(st.sampled_from(choices)) for _ in network.nodes[:-1]]
    nodes = [
        attrs.evolve(node, demand_weight=weight)
        for node, weight in zip(network.nodes, [*weights, 1.0], strict=True)
    ]
    return attrs.evolve(network, nodes=nodes)


@st.composite
def load_matrices(draw: st.DrawFn, min_links: int = 1, max_links: int = 8) -> FloatArray:
    """Generate random matrices of normalized interference (loads), as a Hypothesis strategy.

    Entry [i, j] is the fraction of link i's interference threshold that link j uses. Entries often
    sum to exactly 1, which is the edge case of a valid channel. The diagonal is infinite.

    Args:
        draw: Supplied by Hypothesis. Do not pass it.
        min_links: The smallest number of links.
        max_links: The largest number of links.

    Returns:
        A strategy that draws an array of shape (links, links), for use with `hypothesis.given`.
    """
    links = draw(st.integers(min_links, max_links))
    load = draw(arrays(np.float64, (links, links), elements=_LOADS))
    np.fill_diagonal(load, np.inf)
    return load


@st.composite
def beam_fields(draw: st.DrawFn) -> dict[str, Any]:
    """Draw the fields of a `Beams`."""
    beams, directions = draw(st.integers(1, 4)), draw(st.integers(1, 5))
    network = draw(networks(max_sites=4, hilly=True))
    node, partner = draw(_distinct_nodes(network, (beams, 1)))
    return {
        "network": network,
        "seed": draw(_SEEDS),
        "node": node,
        "partner": partner,
        "beam_elevation_deg": draw(
            arrays(np.float64, (beams, 1), elements=st.floats(-60, 60, width=32))
        ),
        "elevation_deg": draw(arrays(np.float64, (beams, directions), elements=_ELEVATIONS)),
        "beam_deg": draw(arrays(np.float64, (beams, 1), elements=_ANGLES)),
        "direction_deg": draw(arrays(np.float64, (beams, directions), elements=_ANGLES)),
        "elements": draw(arrays(np.int64, (beams, 1), elements=st.integers(1, 12))),
        "frequency_mhz": draw(arrays(np.float64, (beams, 1), elements=_FREQUENCIES)),
    }


@st.composite
def path_fields(draw: st.DrawFn) -> dict[str, Any]:
    """Draw paths between the sites of a network, which is from 100 m to 50 km wide."""
    network, scale = draw(networks(max_sites=5, hilly=True)), draw(st.sampled_from([1, 0.2, 100]))
    nodes = [attrs.evolve(n, x_m=n.x_m * scale, y_m=n.y_m * scale) for n in network.nodes]
    tx_node, rx_node = draw(_distinct_nodes(network, draw(st.tuples(*[st.integers(1, 4)] * 2))))
    return {
        "network": attrs.evolve(network, nodes=nodes),
        "tx_node": tx_node,
        "rx_node": rx_node,
        "frequency_mhz": draw(_FREQUENCIES),
        "seed": draw(_SEEDS),
    }


@st.composite
def _distinct_nodes(
    draw: st.DrawFn, network: Network, shape: tuple[int, ...]
) -> tuple[IntArray, IntArray]:
    """Draw two arrays of site indices that differ from each other at every position."""
    size = len(network.nodes)
    one = draw(arrays(np.int64, shape, elements=st.integers(0, size - 1)))
    return one, (one + draw(arrays(np.int64, shape, elements=st.integers(1, size - 1)))) % size
