"""Choose the candidate links that a round may add to those in use.

A small network's pool holds every candidate. A large network's holds a sample, which is drawn anew
in each round, so that the load table never has to hold all pairs of candidates.
"""

import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray, IntArray, pair_places
from chanassign_search.constraints.search_space import SearchSpace

_MAX_UNUSED = 2000
_SAMPLE_SIZE = 64  # A candidate's interference is estimated against this many links in use.
_PREFERENCE_EXPONENT = 12  # Half the interference makes a link 2 ** this times as likely.
_MIN_LOAD = 1e-9  # This keeps the ratios of loads finite.


def unused_links(space: SearchSpace, draft: Draft, rng: np.random.Generator) -> IntArray:
    """Return, in shape (links, 2), the unused candidates that have dedicated radios.

    If there are too many, return a sample that favors those that interfere less than a link in use
    at one of their ends. With directional antennas, that depends on direction more than on length.
    """
    candidates = space.ways
    is_unused = pair_places(candidates.pairs, draft.pairs) < 0
    unused = candidates.pairs[is_unused & ~candidates.on_sector]
    if len(unused) <= _MAX_UNUSED:
        return unused

    load = _mean_loads(space, draft, np.concatenate([draft.pairs, unused]), rng)
    used_load, unused_load = np.split(load + _MIN_LOAD, [len(draft.pairs)])
    worst_at_site = np.full(len(draft.network.nodes), _MIN_LOAD)
    np.maximum.at(worst_at_site, draft.pairs, used_load[:, None])
    advantage = worst_at_site[unused].max(axis=1) / unused_load
    weight = advantage.clip(0.1, 10) ** _PREFERENCE_EXPONENT
    return unused[rng.choice(len(unused), _MAX_UNUSED, replace=False, p=weight / weight.sum())]


def _mean_loads(
    space: SearchSpace, draft: Draft, pairs: IntArray, rng: np.random.Generator
) -> FloatArray:
    """Return the mean load that each pair would receive and cause, with conflicts counted as 1.

    The pairs must begin with the draft's, from which the other links are sampled.
    """
    links = space.links(Ways.of(draft.network, pairs), space.rate_mbps[-1])
    sample = links[np.sort(rng.permutation(len(draft.pairs))[:_SAMPLE_SIZE])]
    received = space.physics.load(links, sample)
    caused = space.physics.load(sample, links).T
    return np.asarray((np.fmin(received, 1) + np.fmin(caused, 1)).mean(axis=1))
