"""The candidates that a round may add to the links in use.

A small network's pool holds every candidate. A large one's holds a sample, drawn anew each round,
so that the table never has to hold all pairs of candidates.
"""

import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray, IntArray, pair_places
from chanassign_search.constraints.search_space import SearchSpace

_MOST_UNUSED = 2000
_SAMPLE = 64  # Links in use, against which a candidate's interference is estimated.
_PREFERENCE = 12  # A link is drawn 2 ** this times as often if it interferes half as much.


def unused_links(space: SearchSpace, draft: Draft, rng: np.random.Generator) -> IntArray:
    """Return candidates that are not in use.

    If there are too many, return those that interfere less than a link in use at one of their ends.
    With beams that goes by direction more than by length.
    """
    unused = space.ways.pairs[
        ~space.ways.on_sector & (pair_places(space.ways.pairs, draft.pairs) < 0)
    ]
    if len(unused) <= _MOST_UNUSED:
        return unused
    load = _mean_loads(space, draft, np.concatenate([draft.pairs, unused]), rng)
    of_used, of_unused = np.split(load + 1e-9, [len(draft.pairs)])
    worst = np.full(len(draft.network.nodes), 1e-9)
    np.maximum.at(worst, draft.pairs, of_used[:, None])
    promise = (worst[unused].max(axis=1) / of_unused).clip(0.1, 10) ** _PREFERENCE
    return unused[rng.choice(len(unused), _MOST_UNUSED, replace=False, p=promise / promise.sum())]


def _mean_loads(
    space: SearchSpace, draft: Draft, pairs: IntArray, rng: np.random.Generator
) -> FloatArray:
    """Return the mean load that each pair would take and give, with conflicts counted as 1."""
    links = space.links(Ways.of(draft.network, pairs), space.rate_mbps[-1])
    sample = links[np.sort(rng.permutation(len(draft.pairs))[:_SAMPLE])]
    taken, given = space.physics.load(links, sample), space.physics.load(sample, links).T
    return np.asarray((np.fmin(taken, 1) + np.fmin(given, 1)).mean(axis=1))
