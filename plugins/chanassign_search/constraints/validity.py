"""The check that a search applies to a draft before it trusts its own tables."""

import numpy as np

from chanassign import Draft
from chanassign.toolkit import borne_loads
from chanassign_search.constraints.search_space import SearchSpace, ways_of
from chanassign_standard.tolerances import RUNNING_LOAD_LIMIT


def is_feasible(space: SearchSpace, draft: Draft) -> bool:
    """Check a draft against the plugins themselves, in double precision."""
    if draft.network.max_hops and draft.route_hops.max() > draft.network.max_hops:
        return False
    links, numbers = draft.links(space.physics.radio), np.unique(draft.channel)
    choice_cost = space.link_costs(ways_of(draft), numbers).choice_cost
    choice_cost = choice_cost[
        np.arange(len(links)),
        space.rate_indices(draft.rate_mbps),
        numbers.searchsorted(draft.channel),
    ]
    if not np.isfinite(choice_cost + space.physics.tx_power_mw(links)).all():
        return False
    if (built := space.built(draft)).free.min() < 1 and built.busy(
        draft.flow_mbps
    ).max() > 1 + 1e-7:
        return False
    return bool(borne_loads(space.physics, links, draft.channel).max() < RUNNING_LOAD_LIMIT)
