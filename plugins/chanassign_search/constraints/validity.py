"""Check a search's result against the plugins, since the search's own tables are approximate."""

import numpy as np

from chanassign import Draft
from chanassign.toolkit import borne_loads
from chanassign_search.constraints.search_space import SearchSpace, ways_of
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT

_AIRTIME_LIMIT = 1 + 1e-7  # A link may use this share of the free airtime, to allow for rounding.


def is_feasible(space: SearchSpace, draft: Draft) -> bool:
    """Return whether a draft keeps to the limits on hops, choices, airtime and interference."""
    max_hops = draft.network.max_hops
    if max_hops and draft.route_hops.max() > max_hops:
        return False

    links = draft.links(space.physics.radio)
    numbers, channel = np.unique(draft.channel, return_inverse=True)
    costs = space.link_costs(ways_of(draft), numbers)
    rate_index = space.rate_indices(draft.rate_mbps)
    choice_cost = costs.choice_cost[np.arange(len(links)), rate_index, channel]
    if not (np.isfinite(choice_cost).all() and np.isfinite(space.physics.tx_power_mw(links)).all()):
        return False

    built = space.built(draft)
    if built.free.min() < 1 and built.busy(draft.flow_mbps).max() > _AIRTIME_LIMIT:
        return False
    return bool(borne_loads(space.physics, links, draft.channel).max() < RUNNING_LOAD_LIMIT)
