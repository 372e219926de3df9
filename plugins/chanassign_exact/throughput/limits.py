"""The limits on airtime that every plan on K channels keeps to, however it assigns them."""

import numpy as np

from chanassign import Ways
from chanassign.toolkit import FloatArray, pair_places
from chanassign_exact.flows.program import Limits
from chanassign_exact.throughput.setups import Setups

_LEAST_FREE_SHARE = 1e-3  # A lower one is raised to this, which keeps the program well scaled.


def limits_on(channels: int, setups: Setups) -> list[Limits]:
    """Return the limits of each site's radios and channels, of each sector and of each pair."""
    ways, airtime = setups.ways, setups.physics.radio.airtime
    rows, sites = np.arange(len(ways)), len(ways.network.nodes)
    pair = np.unique(pair_places(ways.pairs, ways.pairs), return_inverse=True)[1]
    usage: FloatArray = 1 / setups.free_share.max(axis=1).clip(_LEAST_FREE_SHARE)
    return [
        radio_limits(ways, airtime),
        Limits(ways.pairs.ravel(), rows.repeat(2), 1.0, np.full(sites, channels * airtime)),
        sector_limits(ways, airtime),
        Limits(pair, rows, usage, np.full(pair.max() + 1, airtime, dtype=np.float64)),
    ]


def radio_limits(ways: Ways, airtime: float) -> Limits:
    """Return a limit for each site: its links share the airtime of all its radios."""
    link, end = np.nonzero(ways.own_ends)
    return Limits(
        ways.pairs[link, end], link, 1.0, ways.network.radios.astype(np.float64) * airtime
    )


def sector_limits(ways: Ways, airtime: float) -> Limits:
    """Return a limit for each sector: its links share the sector's airtime."""
    link = np.flatnonzero(ways.on_sector)
    own_airtime = [each.airtime for each in ways.network.sectors]
    return Limits(ways.sector[link], link, 1.0, np.minimum(own_airtime, airtime))


def total_airtime(channels: int, setups: Setups) -> float:
    """Return the airtime of the K best channels, each as free as it is for its luckiest link."""
    radio = setups.physics.radio
    free = np.sort(setups.free_share.max(axis=0))[-channels:].sum() if radio.band else channels
    return float(radio.airtime * free)
