"""What pinned links ask of a routing. Every plan has them, whether or not they carry traffic."""

import numpy as np

from chanassign import Network, NoPlanError, Ways
from chanassign.toolkit import BoolArray, IntArray, clusters, counted, listed, pair_places


def pinned_ways(ways: Ways) -> BoolArray:
    """Shape (ways,): mark the first way to join each pinned pair."""
    first = pair_places(ways.pairs, ways.pairs) == np.arange(len(ways))
    return np.asarray((ways.pin > 0) & first)


def tied_sources(network: Network, pairs: IntArray) -> BoolArray:
    """Shape (nodes,): mark the sources that are at one of these links, or cabled to one."""
    group = clusters(network, pairs)
    return np.asarray(np.isin(group, group[pairs]) & (network.demand_weights > 0))


def check_radios_for_pins(ways: Ways) -> None:
    """Refuse pinned links that by themselves need more radios than a site has."""
    network, pinned = ways.network, ways[pinned_ways(ways)]
    for site in np.flatnonzero(pinned.radios_used > network.radios):
        here = ((pinned.pairs == site) & pinned.own_ends).any(axis=1)
        raise NoPlanError(
            f"no plan exists with these pins: {listed(network.link_names(pinned.pairs[here]))} "
            f"are all pinned, but {network.ids[site]} has {counted(network.radios[site], 'radio')}"
        )
