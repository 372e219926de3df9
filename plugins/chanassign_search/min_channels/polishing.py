"""Go on from a valid draft, at the same throughput and on the same channels, for a cheaper one."""

import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.min_channels.rounds import Round

_ROUNDS, _LINK_ROUNDS = 4, 1000  # Each round makes new tables, so a large network has fewer.
_SLICES = 30  # In a round. Each makes moves freely, and then mends what those overloaded.
_HOT, _COLD = 0.8, 0.1  # Beside the usual temperature.
_FREE_SHARE = 0.3  # Of a slice's work.
_LONGEST_ROUTE = 2.0  # What each of its hops costs, where an overloaded link costs 1.


def polished(
    space: SearchSpace, best: Draft, numbers: IntArray, work: float, context: Context
) -> Draft:
    """Return a valid draft with lower fees, or fewer hops and shorter links: at worst, `best`."""

    def longest(draft: Draft) -> float:
        return _LONGEST_ROUTE * space.prefers_short_routes * float(draft.route_hops.max())

    rounds = int(np.clip(_LINK_ROUNDS / len(best.pairs), 1, _ROUNDS))
    work /= rounds * _SLICES
    for done in range(3 * rounds):  # The later ones only while the longest route gets shorter.
        if context.should_stop():
            break
        so_far = f"{best.throughput_mbps:.4g} Mbit/s on {len(np.unique(best.channel))} channels"
        context.progress(f"polishing: {so_far}", done / max(rounds, done + 1))
        current, found = Round(space, best, numbers, context, polishing=True), list[Draft]()
        lowest = current.cost() + longest(best) - 1e-9
        for heat in np.geomspace(_HOT, _COLD, _SLICES):
            if context.should_stop():
                break
            current.anneal(_FREE_SHARE * work, heat)
            current.search((1 - _FREE_SHARE) * work)
            if current.valid and current.cost() < lowest:
                draft = current.draft()
                if (cost := current.cost() + longest(draft)) < lowest:
                    found, lowest = [*found, draft], cost - 1e-9
        before, best = (
            best,
            next((each for each in reversed(found) if is_feasible(space, each)), best),
        )
        if best is before or (done + 1 >= rounds and longest(best) >= longest(before)):
            break
    return best
