"""The links that a plan may use: the topology's and the pinned ones, if they can close."""

from collections.abc import Iterator, Sequence
from itertools import count

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import IntArray, adds_to, pair_places, unique_pairs
from chanassign.base.context import Context
from chanassign.base.errors import InputError, NoPlanError, counted, listed
from chanassign.hooks.checks.results import checked_candidates
from chanassign.hooks.protocols import TopologyProblem
from chanassign.hooks.stage import Stage
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.flow.hops import too_far
from chanassign.model.links.ways import Ways, usual_ways
from chanassign.model.network.channel_rules import pinned_pairs
from chanassign.model.network.network import Network
from chanassign.pipeline.diagnostics.unreachable import shortfalls
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.hardware import limited_to, link_limits
from chanassign.pipeline.stages.link_queries import LinkQueries

_MOST_WIDENINGS = 4  # In search of installed links, or of routes with few enough hops.


@attrs.frozen(kw_only=True, eq=False)
class Candidates:
    """One offer of a topology.

    Attributes:
        offered: Its links, with the pinned ones.
        ways: Those that can close, with their capacities.
        queries: About the sites, with the radios that these links give them.
        may_leave_out: Some sites are out of range or too many hops away, and no offer is wider.
        may_share: A later offer lets these links share radios.
    """

    offered: IntArray
    ways: Ways
    queries: LinkQueries
    notices: tuple[str, ...]
    may_leave_out: bool = False
    may_share: bool = False


def widening_candidates(
    topology: Stage,
    network: Network,
    queries: LinkQueries,
    session: Session,
    *,
    keep_all: bool,
    shares: bool,
) -> Iterator[Candidates]:
    """Yield a topology's offers until it adds no link. With `keep_all`, each link has radios.

    In a plan that `shares`, only built links bring their own, and each offer comes a second time
    with no limit on a site's links. An offer that leaves some site too many hops away is passed
    over, unless it is the last.
    """
    built = network.pairs(network.links)
    before = None
    for widening in count(topology.record.widening):
        with session.stage("topology") as context:
            offered = _offered(topology, network, queries, widening, context)
            equips = keep_all and not (shares and adds_to(built, offered))
            own = queries.with_radios(usual_ways(network, offered).radios_used if equips else None)
            ways = own.ways(network, offered)
            _report_unusable(offered[pair_places(offered, ways.pairs) < 0], own, context)
        if before is not None:
            context.notice(
                f"The candidate links were widened to {len(offered):,}, because the first ones "
                f"allowed no routing{' within the limit on hops' * bool(network.max_hops)}."
            )
        near = ~too_far(network, ways.pairs)[ways.pairs].any(axis=1)
        offer = Candidates(offered=offered, ways=ways, queries=own, notices=session.pop_notices())
        limits: Sequence[IntArray | None] = link_limits(own.physics) if shares else [None]
        offers = [
            attrs.evolve(
                offer,
                ways=attrs.evolve(ways[near | (ways.pin > 0)], network=limited_to(network, links)),
                may_share=links is not limits[-1],
            )
            for links in limits
        ]
        enough = bool(network.max_hops) and widening >= _MOST_WIDENINGS
        if before is not None and (len(offered) <= before or enough):
            if network.max_hops or any(query.out_of_reach for query in queries.asked):
                yield attrs.evolve(offers[-1], may_leave_out=True)
            return
        yield from offers if keep_all or near.all() else ()
        if keep_all and served_sources(network, ways.pairs).any():  # More would need more radios.
            return
        before = len(offered)


def still_offered(
    installed: IntArray, topology: Stage, network: Network, queries: LinkQueries
) -> IntArray:
    """Return the installed links that the topology offers, if need be when it is widened.

    So a link survives a new, nearer neighbor, but not its removal from a list of links, nor a move
    out of range.
    """
    eligible, before = np.zeros(len(installed), dtype=np.bool_), -1
    for widening in range(_MOST_WIDENINGS + 1):
        try:
            offered = _offered(topology, network, queries, widening, Context(), installed)
        except InputError:  # It would be too many.
            break
        eligible |= pair_places(installed, offered) >= 0
        if eligible.all() or len(offered) <= before:
            break
        before = len(offered)
    return unique_pairs(queries.ways(network, installed[eligible]).pairs)


def _offered(
    topology: Stage,
    network: Network,
    queries: LinkQueries,
    widening: int,
    context: Context,
    installed: ArrayLike = (),
) -> IntArray:
    problem = TopologyProblem(
        network=network,
        widening=widening,
        installed=installed,
        context=context,
        loss_db=queries.loss_db,
        capacity=queries.capacity,
        unit_mbps=queries.unit_mbps,
    )
    return unique_pairs(np.vstack([checked_candidates(topology, problem), pinned_pairs(network)]))


def _report_unusable(pairs: IntArray, queries: LinkQueries, context: Context) -> None:
    """Say which links cannot close. Refuse if one of them is pinned."""
    network = queries.physics.network
    if len(pinned := pairs[pair_places(pairs, pinned_pairs(network)) >= 0]):
        named = zip(network.link_names(pinned), shortfalls(queries.physics, pinned), strict=True)
        raise NoPlanError(f"no plan exists with these pins: {listed(map(' '.join, named), 4)}")
    signal, obstructed = queries.has_signal(pairs), queries.is_obstructed(pairs)
    for some, why in (
        (pairs[~signal], "on which the antenna or the path gives no signal"),
        (pairs[signal & obstructed], "with too little clearance"),
        (pairs[signal & ~obstructed], "that cannot close within the limits on power"),
    ):
        if len(some):
            names = listed(network.link_names(some), 4)
            context.notice(f"Left out {counted(len(some), 'candidate link')} {why}: {names}.")
