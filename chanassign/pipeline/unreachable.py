"""Say which sites a plan leaves out, and what each lacks."""

from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.model.arrays import BoolArray, FloatArray, IntArray, pair_places
from chanassign.model.errors import counted, listed
from chanassign.model.links import LinkSet
from chanassign.model.physics import Physics
from chanassign.model.reach import excess_db, usable_rates_mbps
from chanassign.model.ways import Ways

_SHORTLIST = 8  # The paths with the least loss, among which a site's best link is sought.
_BLOCK = 200  # Sites whose paths are held at a time.


def left_out(physics: Physics, joined: BoolArray, candidates: IntArray) -> str:
    """Name the sources that are not `joined`; under limits, each with its best link."""
    network = physics.network
    lost = np.flatnonzero(~joined & (network.demand_weights > 0))
    heading = f"{counted(len(lost), 'site')} cannot reach a gateway"
    if not physics.radio.is_limited:
        return f"{heading}: {listed(network.ids[site] for site in lost)}."
    pairs = np.concatenate(
        [
            _least_loss(physics, some, joined)
            for some in np.array_split(lost, 1 + len(lost) // _BLOCK)
        ]
    )
    short_db = _shortfall_db(physics, pairs.reshape(-1, 2)).reshape(len(lost), -1)
    best, short_db = pairs[range(len(lost)), short_db.clip(0).argmin(axis=1)], short_db.min(axis=1)
    offered, weak, reasons = pair_places(best, candidates) >= 0, _too_weak(physics, best), []
    whys = map(_lack, network.lengths_m(best), short_db, weak)
    for (site, other), why, each_db, tried in zip(best, whys, short_db, offered, strict=True):
        if each_db <= 0:
            why = "would close, but " + ("no radio is free" if tried else "is no candidate")
        reasons.append(f"{network.ids[site]} (its best link, to {network.ids[other]}, {why})")
    advice = " Antennas with more gain, higher masts or a relay site would help." * bool(weak.any())
    loud = ~weak & (short_db > 0)
    advice += " Where the lowest power is too much, use less gain." * bool(loud.any())
    advice += " The topology 'least-loss' offers more." * bool((~offered & (short_db <= 0)).any())
    return f"{heading}: {'; '.join(reasons)}.{advice}"


def lacks(physics: Physics, pairs: IntArray) -> Iterator[str]:
    """Say what each link that cannot close lacks."""
    lengths_m = physics.network.lengths_m(pairs)
    return map(_lack, lengths_m, _shortfall_db(physics, pairs), _too_weak(physics, pairs))


def _lack(length_m: float, short_db: float, weak: bool) -> str:
    if short_db == np.inf:
        return "has no signal, or too little for the radio's noise"
    loud = "" if weak else ", even at the radio's lowest power"
    return f"is {short_db:.1f} dB over the power limit at {length_m:,.0f} m{loud}"


def _shortfall_db(physics: Physics, pairs: IntArray) -> FloatArray:
    """Shape (pairs,): how far each link is over its limits, in its best way, at any rate."""
    radio, network = physics.radio, physics.network
    ways = Ways.between(network, pairs)
    links = LinkSet.between(
        network,
        ways.pairs,
        rate_mbps=radio.rate_mbps,
        frequency_mhz=radio.frequency_mhz,
        sector=ways.sector,
    )
    least_db = np.full(len(pairs), np.inf)
    over_db = excess_db(physics, links, usable_rates_mbps(radio)).min(axis=0)
    np.minimum.at(least_db, pair_places(ways.pairs, pairs), over_db)
    return least_db


def _too_weak(physics: Physics, pairs: IntArray) -> BoolArray:
    """Shape (pairs,): the links that would not close even if the radio had no lowest power."""
    radio = attrs.evolve(physics.radio, min_tx_power_dbm=None)
    return _shortfall_db(attrs.evolve(physics, radio=radio), pairs) > 0


def _least_loss(physics: Physics, sites: IntArray, joined: BoolArray) -> IntArray:
    """Shape (sites, some, 2): each site with the joined ones that it has the least loss to."""
    others = np.flatnonzero(joined)
    gains = physics.path_gains(sites, physics.radio.frequency_mhz)[:, others]
    best = others[np.argsort(-gains, axis=1, kind="stable")[:, :_SHORTLIST]]
    return np.stack(np.broadcast_arrays(sites[:, None], best), axis=2)
