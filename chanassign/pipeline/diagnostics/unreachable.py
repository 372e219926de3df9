"""Say which sites a plan leaves out, why, and what would connect them."""

from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, adds_to, pair_places
from chanassign.base.errors import counted, listed
from chanassign.model.flow.fair_rate import joined_sites
from chanassign.model.links.link_set import links_on
from chanassign.model.links.ways import Ways
from chanassign.model.physics.feasible_rates import excess_db, obstructed, usable_rates_mbps
from chanassign.model.physics.physics import Physics

_SHORTLIST = 8  # A site's best link is sought among this many paths with the least loss.
_BLOCK = 200  # The number of sites whose path gains are in memory at a time.
_MOST_NAMED = 4
_MOST_ADDED_M = 128  # The most height that the search for a sufficient mast adds.

# For each cause, the words that follow "it has", and what would help.
_CAUSES = {
    "too weak": (
        "no link that closes",
        "Antennas with more gain, higher masts or a relay site would help.",
    ),
    "obstructed": (
        "no link with the clearance that is asked for",
        "Higher masts or a relay site would help.",
    ),
    "too strong": (
        "no link within the limits",
        "If even the radio's lowest power exceeds the limit, use antennas with less gain.",
    ),
    "too many hops": (
        "no route within the limit on hops",
        "A higher --max-hops, more radios or another gateway would help.",
    ),
    "no signal": ("no signal on the candidate links", "Check the antenna and the path loss."),
    "no radio": ("no neighbor with a free radio", "Use --radios to give the sites more."),
    "not offered": (
        "no candidate link that leads there",
        "Use --topology least-loss to consider more links.",
    ),
    "not listed": (
        "no link in the input that leads there",
        "Add links, or use --topology least-loss --routing fast.",
    ),
}


def left_out(physics: Physics, joined: BoolArray, offered: IntArray) -> tuple[str, dict[str, str]]:
    """Explain the sites with demand that cannot reach a gateway.

    Args:
        physics: The physics of the sites.
        joined: Shape (nodes,): whether each site reaches a gateway.
        offered: Shape (links, 2): the links that the topology offered.

    Returns:
        One notice about all those sites, and the reason for each site by its id.
    """
    network = physics.network
    lost = np.flatnonzero(~joined & (network.demand_weights > 0))
    causes = dict(zip(lost, _causes(physics, lost, joined, offered), strict=True))
    if network.max_hops:
        in_reach = joined_sites(network, offered[_shortfall_db(physics, offered) <= 0])
        causes |= dict.fromkeys(lost[in_reach[lost]], ("too many hops", ""))
    lead = f"{counted(len(lost), 'site')} cannot reach a gateway"
    sentences = [f"{lead}."]
    for cause, (words, advice) in _CAUSES.items():
        names = [
            f"{network.ids[site]} ({detail})" if detail else network.ids[site]
            for site, (own, detail) in causes.items()
            if own == cause
        ]
        if len(names) == len(lost):
            subject = "They have" if len(names) > 1 else "It has"
            sentences = [f"{lead}: {listed(names, _MOST_NAMED)}. {subject} {words}. {advice}"]
        elif names:
            subject = f"{len(names):,} {'have' if len(names) > 1 else 'has'}"
            sentences.append(f"{subject} {words}: {listed(names, _MOST_NAMED)}. {advice}")
    reasons = {
        network.ids[site]: f"it has {_CAUSES[cause][0]}" + (f": {detail}" if detail else "")
        for site, (cause, detail) in causes.items()
    }
    return " ".join(sentences), reasons


def shortfalls(physics: Physics, pairs: IntArray) -> Iterator[str]:
    """Yield, for each link that cannot close, a phrase that says what it lacks."""
    lengths_m, short_db = physics.network.lengths_m(pairs), _shortfall_db(physics, pairs)
    clearance = physics.link_clearance(links_on(Ways.of(physics.network, pairs), physics.radio))
    blocked, weak = _obstructed(physics, pairs), _too_weak(physics, pairs)
    margin = (
        f" with a fade margin of {physics.margin_db:g} dB" if physics.radio.fade_margin_db else ""
    )
    for link, length_m in enumerate(lengths_m):
        if blocked[link]:
            yield f"has a clearance of {clearance[link]:.2f} at {length_m:,.0f} m"
        elif short_db[link] == np.inf:
            yield "has no signal, or too little for the radio's noise"
        else:
            at_lowest = "" if weak[link] else ", even at the radio's lowest power"
            over = f"is {short_db[link]:.3g} dB over the power limit at {length_m:,.0f} m"
            yield over + at_lowest + margin


def _causes(
    physics: Physics, lost: IntArray, joined: BoolArray, offered: IntArray
) -> Iterator[tuple[str, str]]:
    """Yield a key of `_CAUSES` for each lost site, with any details about its best link."""
    network = physics.network
    as_built = not adds_to(network.pairs(network.links), offered) and bool(network.links)
    unlinked = "not listed" if as_built else "not offered"
    disconnected = ~joined_sites(network, offered)[lost]
    if not physics.radio.is_limited and physics.least_clearance is None:
        yield from ((unlinked if each else "no signal", "") for each in disconnected)
        return
    blocks = np.array_split(lost, 1 + len(lost) // _BLOCK)
    pairs = np.concatenate([_least_loss(physics, some, joined) for some in blocks])
    short_db = _shortfall_db(physics, pairs.reshape(-1, 2)).reshape(len(lost), -1)
    best = pairs[range(len(lost)), short_db.clip(0).argmin(axis=1)]
    tried = pair_places(best, offered) >= 0
    weak = _too_weak(physics, best)
    blocked = _obstructed(physics, best)
    mast_m = np.full(len(lost), np.nan)
    if physics.terrain_m and (low := weak & ~(as_built & disconnected)).any():
        mast_m[low] = _masts_m(physics, pairs[low], joined)
    for site, why in enumerate(shortfalls(physics, best)):
        if as_built and disconnected[site]:
            yield unlinked, ""
        elif short_db[site].min() <= 0:
            yield "no radio" if tried[site] else unlinked, ""
        else:
            link = f"its best link, to {network.ids[best[site, 1]]}, {why}"
            if mast_m[site] > 0:
                link += f"; a mast of {mast_m[site]:g} m would give it one"
            if blocked[site]:
                yield "obstructed", link
            else:
                yield ("too weak" if weak[site] else "too strong"), link


def _masts_m(physics: Physics, pairs: IntArray, joined: BoolArray) -> FloatArray:
    """Find by bisection the mast height, to a meter, at which each site has a link that closes.

    The height is NaN if none is enough. `pairs` is a result of `_least_loss`.
    """
    network, sites = physics.network, pairs[:, 0, 0]

    def raised(height_m: FloatArray) -> Physics:
        nodes = list(network.nodes)
        for site, own_m in zip(sites.tolist(), height_m.tolist(), strict=True):
            nodes[site] = attrs.evolve(nodes[site], height_m=own_m)
        return attrs.evolve(physics, network=attrs.evolve(network, nodes=nodes))

    def closes(trial: Physics) -> BoolArray:
        tried = np.hstack([pairs, _least_loss(trial, sites, joined)])
        return np.asarray(
            (_shortfall_db(trial, tried.reshape(-1, 2)) <= 0).reshape(len(sites), -1).any(axis=1)
        )

    step_m = _MOST_ADDED_M
    enough_m = np.floor(network.column("height_m")[sites]) + step_m
    possible = closes(raised(enough_m))
    while possible.any() and (step_m := step_m // 2):
        enough_m = enough_m - step_m * closes(raised(enough_m - step_m))
    return np.where(possible, enough_m, np.nan)


def _obstructed(physics: Physics, pairs: IntArray) -> BoolArray:
    return obstructed(physics, links_on(Ways.of(physics.network, pairs), physics.radio))


def _shortfall_db(physics: Physics, pairs: IntArray) -> FloatArray:
    """Return how far each pair's link exceeds the power limits, with its best radio and rate."""
    radio, network = physics.radio, physics.network
    ways = Ways.between(network, pairs)
    least_db = np.full(len(pairs), np.inf)
    over_db = excess_db(physics, links_on(ways, radio), usable_rates_mbps(radio)).min(axis=0)
    np.minimum.at(least_db, pair_places(ways.pairs, pairs), over_db)
    return least_db


def _too_weak(physics: Physics, pairs: IntArray) -> BoolArray:
    """Mark the pairs whose links would not close even if the radio had no minimum power."""
    radio = attrs.evolve(physics.radio, min_tx_power_dbm=None)
    return _shortfall_db(attrs.evolve(physics, radio=radio), pairs) > 0


def _least_loss(physics: Physics, sites: IntArray, joined: BoolArray) -> IntArray:
    """Pair each site with the joined sites to which it has the least path loss.

    The result has the shape (sites, neighbors, 2).
    """
    others = np.flatnonzero(joined)
    gains = physics.path_gains(sites, physics.radio.frequency_mhz)[:, others]
    best = others[np.argsort(-gains, axis=1, kind="stable")[:, :_SHORTLIST]]
    return np.stack(np.broadcast_arrays(sites[:, None], best), axis=2)
