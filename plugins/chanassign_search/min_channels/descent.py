"""Anneal on a fixed number of channels, and give one up each time the plan is valid."""

import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import served_sources
from chanassign_search.constraints.search_space import SearchSpace, fair_rate_mbps, ways_of

_ROUNDS, _LINK_ROUNDS = 14, 5000  # Each round makes new tables, so a large network has fewer.
_WHEN_STUCK = 0.6  # Multiplies the price of hops, for each round in a row that finds no plan.
_BETWEEN_REPORTS = 4e7  # Of work: some tenths of a second.
_WORK_AT_100_LINKS = 4e8
_POLISHING_SHARE = 0.07  # Of that.
_MOST_POLISHED = 1000  # Links. With more, its tables take longer than it is worth.


def standard_work(draft: Draft) -> float:
    """Return the work of one search. It grows fast up to the paper's sizes, and slowly beyond."""
    size = len(draft.pairs) / 100
    return float(_WORK_AT_100_LINKS * min(size**1.5, size**0.3))


def fewest_channels(space: SearchSpace, start: Draft, work: float, context: Context) -> Draft:
    """Return the valid draft with the fewest channels, and then hops: at worst, `start`."""
    from chanassign_search.min_channels.polishing import polished

    if start.shared:
        context.notice(
            "No channels were saved, since links take turns. Use -m joint-shared for that."
        )
        return start
    if len(start.pairs) > _MOST_POLISHED:
        return _descent(space, start, work, context)
    best = _descent(space, start, (1 - _POLISHING_SHARE) * work, context)
    used = np.unique(best.channel)
    return space.at_best_flow(polished(space, best, used, _POLISHING_SHARE * work, context))


def _descent(space: SearchSpace, start: Draft, work: float, context: Context) -> Draft:
    from chanassign_search.constraints.validity import is_feasible
    from chanassign_search.min_channels.cells import with_slower_cells
    from chanassign_search.min_channels.rounds import Round

    best = start
    if (space.built(start).busy(start.flow_mbps) > 1 + 1e-6).any():  # Headroom, on a slow link.
        best = start = space.at_best_flow(start)
    state = with_slower_cells(space, start, space.link_costs(ways_of(start), start.channel[:1]))
    channels, floor = int(start.channel.max()), _fewest_possible(space, start)
    trusted = True  # Until the interference model once disagrees with the tables.
    rounds = int(
        np.clip(
            _LINK_ROUNDS / len(start.pairs), 3 if len(start.pairs) > _LINK_ROUNDS else 4, _ROUNDS
        )
    )
    left, fewest, stuck = work, channels, 0
    while left > 0 and not context.should_stop():
        current, found = Round(space, state, np.arange(1, channels + 1), context), []
        current.cheapen_hops(_WHEN_STUCK**stuck)  # A channel is worth more than hops.
        until = max(left - work / rounds, 0)
        while left > until and not context.should_stop():
            if current.valid:
                found.append(current.draft())
                fewest = current.channels
                if not trusted or current.channels <= floor:
                    break
                current.drop_channel()
            context.progress(f"joint search: {fewest} channels so far", 1 - left / work)
            left -= current.search(min(left - until, _BETWEEN_REPORTS))
        state, channels = current.draft(), current.channels
        found += [state] * current.valid
        del current  # Its tables go before the next are made.
        stuck = 0 if found else stuck + 1
        if not found:
            continue
        if sound := next((each for each in reversed(found) if is_feasible(space, each)), None):
            best = space.at_best_flow(sound)
        if sound is not found[-1]:
            # From now on, go down one channel at a time, with fresh tables at each try.
            state, trusted = best if trusted else found[-1], False
            channels = len(np.unique(best.channel)) - 1
            left -= work / rounds / 10
            continue
        if len(np.unique(best.channel)) <= floor:
            break
        if sound is state:
            channels -= 1
    return best


def _fewest_possible(space: SearchSpace, draft: Draft) -> int:
    """Links at one site all conflict, and some gateway needs this many to take in the traffic."""
    if draft.network.cables:  # Those may bring all but a little of it.
        return 1
    gateways = int(draft.network.is_gateway.sum())
    weights = draft.network.demand_weights[served_sources(draft.network, draft.pairs)]
    heaviest_mbps = max(draft.throughput_mbps / gateways, fair_rate_mbps(draft) * weights.max())
    return int(np.ceil(heaviest_mbps / space.capacity_mbps[-1] - 1e-6))
