"""Raise the fair rate of routes over sectors, by large neighborhood search on a linear program.

Negotiation packs the airtime of sectors poorly, and the MILP takes long. This search lies between.

State:
    Valid routes: links that serve every source within the sites' radios.
Objective:
    The throughput, less a small cost for each hop that traffic takes.
Move:
    Release the links at a few neighboring sites, and rebuild them by *diving*: solve the linear
    relaxation, commit to a heavily used link at a site that would need too many radios, and solve
    again until no site does.
Acceptance:
    Each move draws a threshold slightly below the current objective, so the search can cross
    plateaus. A dive is abandoned as soon as its relaxation falls to that threshold.
Schedule:
    There is no cooling. The search ends after a fixed number of linear programs.
"""

import numpy as np

from chanassign import Context, Ways
from chanassign.toolkit import BOUND_TOLERANCE, BoolArray, IntArray, pair_places, served_sources
from chanassign_search.routing.relaxation import Relaxation, Solution

_RELEASED_SITES = 2, 6  # The fewest and the most sites in one move.
_MEAN_ACCEPTED_LOSS = 0.004  # The mean share of the objective that an accepted move may lose.
_LOWEST_NOISE = 0.2  # A dive compares flows after scaling each by a random factor from this to 1.
_MANY_WAYS = 1000  # With more candidate links, the number of solves falls in proportion.


def rebuilt(
    ways: Ways,
    built: BoolArray,
    target_rate: float,
    solves: int,
    context: Context,
    locked: BoolArray | None = None,
) -> BoolArray:
    """Improve some routes. The network's limit on hops is not considered.

    Args:
        ways: The candidate links.
        built: Shape (ways,): routes that serve every source within the sites' radios.
        target_rate: The fair rate at which to stop, in the unit of the links' capacities.
        solves: How many linear programs may be solved. With many candidate links, fewer are.
        context: The source of randomness and of stop requests.
        locked: Shape (ways,): links that must stay if they are built.

    Returns:
        Shape (ways,): which links to build. If nothing better was found, this is `built`.
    """
    rng, relaxation = context.rng, Relaxation(ways)
    locked = np.zeros_like(built) if locked is None else built & locked
    solves = min(solves, solves * _MANY_WAYS // len(ways))
    best = current = relaxation.solve(built)._replace(used=built)
    while relaxation.solves < solves and not context.should_stop():
        if current.fair_rate >= target_rate * (1 - BOUND_TOLERANCE):
            return current.used
        released = np.isin(ways.pairs, _nearby_sites(ways, current.used, rng)).any(axis=1)
        threshold = current.objective * (1 - rng.exponential(_MEAN_ACCEPTED_LOSS))
        if found := _dive(relaxation, (current.used & ~released) | locked, threshold, rng):
            current = found._replace(used=found.used | locked)
            best = max(best, current, key=lambda solution: solution.objective)
    return best.used


def _nearby_sites(ways: Ways, built: BoolArray, rng: np.random.Generator) -> IntArray:
    """Draw a few sites that candidate links connect, beginning at an end of a built link."""
    sites = rng.choice(ways.pairs[built].ravel(), 1)
    for _ in range(rng.integers(*_RELEASED_SITES, endpoint=True) - 1):
        at_one_site = (ways.pairs == rng.choice(sites)).any(axis=1)
        neighbors = np.setdiff1d(ways.pairs[at_one_site], sites)
        sites = np.append(sites, rng.permutation(neighbors)[:1])
    return sites


def _dive(
    relaxation: Relaxation, committed: BoolArray, threshold: float, rng: np.random.Generator
) -> Solution | None:
    """Complete the `committed` links to valid routes whose objective is above `threshold`.

    Return `None` if the dive fails.
    """
    ways, committed = relaxation.ways, committed.copy()
    radios, pair = ways.network.radios, pair_places(ways.pairs, ways.pairs)

    def takes_a_radio_at(sites: BoolArray) -> BoolArray:
        return np.asarray((ways.own_ends & sites[ways.pairs]).any(axis=1))

    while True:
        has_radios = ~takes_a_radio_at(ways[committed].radios_used >= radios)
        is_new_pair = ~np.isin(pair, pair[committed])
        found = relaxation.solve(committed | (has_radios & is_new_pair))
        if found.objective <= max(threshold, 0):
            return None
        contested = takes_a_radio_at(ways[found.used | committed].radios_used > radios)
        contested |= np.bincount(pair, found.used)[pair] > 1  # A pair may have only one link.
        contested &= found.used & ~committed
        if not contested.any():
            return found if _serves_all(ways, found.used) else None
        noise = rng.uniform(_LOWEST_NOISE, 1, len(ways))
        committed[(np.where(contested, found.flow, 0.0) * noise).argmax()] = True


def _serves_all(ways: Ways, used: BoolArray) -> bool:
    """Say whether the used links serve every source. A tiny demand can be lost to rounding."""
    network = ways.network
    served = served_sources(network, ways.pairs[used])
    return np.array_equal(served, served_sources(network, ways.pairs))
