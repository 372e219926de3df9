"""Anneal on a fixed number of channels, and give one up each time the state is valid."""

import attrs
import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import SAME_THROUGHPUT, served_sources
from chanassign_search.constraints.search_space import SearchSpace, fair_rate_mbps, ways_of
from chanassign_search.constraints.validity import is_feasible

_WORK_AT_100_LINKS = 4e8
_POLISHING_SHARE = 0.07  # The share of the work that goes to polishing.
_MAX_POLISHED_LINKS = 1000  # With more links, building the tables takes longer than it is worth.
_WORK_BETWEEN_REPORTS = 4e7  # This takes some tenths of a second.

# Each round builds new tables, so the number of rounds falls as the number of links grows.
_MAX_ROUNDS = 14
_ROUNDS_TIMES_LINKS = 5000

_HOP_COST_FACTOR_WHEN_STUCK = 0.6  # This applies once for each round in a row with no valid state.
_AIRTIME_LIMIT = 1 + 1e-6  # A link that needs more than this share of its airtime is overfull.


def standard_work(draft: Draft) -> float:
    """Return the work of a search at effort 1. It grows fast up to 100 links, and slowly beyond."""
    size = len(draft.pairs) / 100
    return float(_WORK_AT_100_LINKS * min(size**1.5, size**0.3))


def fewest_channels(space: SearchSpace, start: Draft, work: float, context: Context) -> Draft:
    """Return the best valid draft that was found: with the fewest channels, and then hops.

    The start must be valid, and it is the result if the search finds nothing better.
    """
    from chanassign_search.min_channels.polishing import polished

    if start.shared:
        context.notice(
            "The search for fewer channels was skipped, because the plan's links take turns on "
            "shared channels. Use -m joint-shared to improve such a plan."
        )
        return start
    if len(start.pairs) > _MAX_POLISHED_LINKS:
        return _descend(space, start, work, context)
    best = _descend(space, start, (1 - _POLISHING_SHARE) * work, context)
    numbers = np.unique(best.channel)
    return space.at_best_flow(polished(space, best, numbers, _POLISHING_SHARE * work, context))


def _descend(space: SearchSpace, start: Draft, work: float, context: Context) -> Draft:
    """Remove channels in rounds, and return the valid draft with the fewest."""
    from chanassign_search.min_channels.cells import with_slower_cells

    if (space.built(start).busy(start.flow_mbps) > _AIRTIME_LIMIT).any():
        start = space.at_best_flow(start)  # Headroom has lowered the capacity of a slow link.
    costs = space.link_costs(ways_of(start), start.channel[:1])
    channel_count = int(start.channel.max())
    descent = _Descent(
        space=space,
        context=context,
        work=work,
        work_per_round=work / _round_count(len(start.pairs)),
        lower_bound=_channel_lower_bound(space, start),
        work_left=work,
        best=start,
        current=with_slower_cells(space, start, costs),
        channel_count=channel_count,
        fewest_seen=channel_count,
    )
    return descent.run()


@attrs.define(kw_only=True)
class _Descent:
    """What the descent carries from one round to the next.

    Attributes:
        lower_bound: A number of channels below which no plan exists.
        best: The draft with the fewest channels that the interference plugin has confirmed.
        current: The draft from which the next round starts. It need not be valid.
        channel_count: The number of channels on which the next round starts.
        fewest_seen: The channels of the last valid state, for reports of progress.
        stuck_rounds: The number of rounds in a row that have found no valid state.
        trusts_tables: Whether the interference plugin has confirmed every round's last valid state.
    """

    space: SearchSpace
    context: Context
    work: float
    work_per_round: float
    lower_bound: int
    work_left: float
    best: Draft
    current: Draft
    channel_count: int
    fewest_seen: int
    stuck_rounds: int = 0
    trusts_tables: bool = True

    def run(self) -> Draft:
        """Run rounds until the work is done or the lower bound is met. Return the best draft."""
        while self.work_left > 0 and not self.context.should_stop():
            found = self._run_round()
            self.stuck_rounds = 0 if found else self.stuck_rounds + 1
            if not found:
                continue
            feasible = (draft for draft in reversed(found) if is_feasible(self.space, draft))
            confirmed = next(feasible, None)
            if confirmed is not None:
                self.best = self.space.at_best_flow(confirmed)
            if confirmed is not found[-1]:
                self._distrust_tables(found[-1])
            elif len(np.unique(self.best.channel)) <= self.lower_bound:
                break
            elif confirmed is self.current:  # The round ended before it could drop a channel.
                self.channel_count -= 1
        return self.best

    def _run_round(self) -> list[Draft]:
        """Run one round, and return the drafts that its tables found valid, in that order."""
        from chanassign_search.min_channels.rounds import Round

        context = self.context
        search = Round(self.space, self.current, np.arange(1, self.channel_count + 1), context)
        # Saving a channel matters more than hops, so hops get cheaper while the search is stuck.
        search.scale_hop_costs(_HOP_COST_FACTOR_WHEN_STUCK**self.stuck_rounds)
        found = []
        left_at_end = max(self.work_left - self.work_per_round, 0)
        while self.work_left > left_at_end and not context.should_stop():
            if search.valid:
                found.append(search.draft())
                self.fewest_seen = search.channel_count
                if not self.trusts_tables or search.channel_count <= self.lower_bound:
                    break
                search.drop_channel()
            done = 1 - self.work_left / self.work
            context.progress(f"joint search: {self.fewest_seen} channels so far", done)
            work = min(self.work_left - left_at_end, _WORK_BETWEEN_REPORTS)
            self.work_left -= search.search(work)
        self.current, self.channel_count = search.draft(), search.channel_count
        if search.valid:
            found.append(self.current)
        return found

    def _distrust_tables(self, rejected: Draft) -> None:
        """From now on, go down one channel in each round, so that each step has fresh tables."""
        self.current = self.best if self.trusts_tables else rejected
        self.trusts_tables = False
        self.channel_count = len(np.unique(self.best.channel)) - 1
        # Such rounds can end at once, so each is charged some work to make the descent finish.
        self.work_left -= self.work_per_round / 10


def _round_count(link_count: int) -> int:
    """Return the number of rounds among which the work is divided."""
    min_rounds = 3 if link_count > _ROUNDS_TIMES_LINKS else 4
    return int(np.clip(_ROUNDS_TIMES_LINKS / link_count, min_rounds, _MAX_ROUNDS))


def _channel_lower_bound(space: SearchSpace, draft: Draft) -> int:
    """Return the number of links that the busiest gateway or source needs for its traffic.

    The links of one site all conflict, so each of them needs a channel.
    """
    network = draft.network
    if network.cables:  # Cables may carry nearly all of the traffic.
        return 1
    per_gateway_mbps = draft.throughput_mbps / int(network.is_gateway.sum())
    weights = network.demand_weights[served_sources(network, draft.pairs)]
    busiest_mbps = max(per_gateway_mbps, fair_rate_mbps(draft) * weights.max())
    return int(np.ceil(busiest_mbps / space.capacity_mbps[-1] - SAME_THROUGHPUT))
