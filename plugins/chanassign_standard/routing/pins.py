"""The constraints of pinned links, which every plan must include even if they carry nothing."""

import numpy as np

from chanassign import Network, NoPlanError, Ways
from chanassign.toolkit import BoolArray, IntArray, clusters, counted, listed, pair_places


def pinned_ways(ways: Ways) -> BoolArray:
    """Return a mask of shape (ways,) that marks the first row of each pinned pair."""
    first = pair_places(ways.pairs, ways.pairs) == np.arange(len(ways))
    return np.asarray((ways.pin > 0) & first)


def tied_sources(network: Network, pairs: IntArray) -> BoolArray:
    """Return a mask of the sites with demand that are at an end of `pairs`, or cabled to one."""
    group = clusters(network, pairs)
    return np.asarray(np.isin(group, group[pairs]) & (network.demand_weights > 0))


def check_radios_for_pins(ways: Ways) -> None:
    """Raise `NoPlanError` if the pinned links alone need more radios than some site has."""
    network, pinned = ways.network, ways[pinned_ways(ways)]
    for site in np.flatnonzero(pinned.radios_used > network.radios):
        here = ((pinned.pairs == site) & pinned.own_ends).any(axis=1)
        raise NoPlanError(
            f"no plan exists with these pins: {listed(network.link_names(pinned.pairs[here]))} "
            f"are all pinned, but {network.ids[site]} has {counted(network.radios[site], 'radio')}"
        )
