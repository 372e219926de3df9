"""From sites to routes. Every retry of the pipeline is in the loop of `best_routes`."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, adds_to, unique_pairs
from chanassign.base.errors import NoPlanError, listed
from chanassign.hooks.checks.results import SHARING_HINT, checked_routes
from chanassign.hooks.hookspecs import PROJECT
from chanassign.hooks.protocols import RoutingProblem
from chanassign.hooks.recipe import Recipe
from chanassign.hooks.stage import FALLBACK, Stage
from chanassign.model.flow.fair_rate import (
    cable_intake_mbps,
    cabled_sites,
    clusters,
    gateway_ceiling,
    joined_sites,
    served_demand,
    served_sources,
)
from chanassign.model.links.ways import Ways
from chanassign.model.network.channel_rules import pinned_pairs
from chanassign.model.network.network import Network
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.candidates import Candidates, widening_candidates
from chanassign.pipeline.stages.hardware import with_radios
from chanassign.pipeline.stages.link_queries import LinkQueries
from chanassign.pipeline.stages.refusals import (
    check_hops,
    check_pins_are_near,
    check_radios_suffice,
    nothing_served,
    with_dishes_named,
)

_ROUTING_SHARE = 0.6  # Of a time limit: the stages after it need some too.
_SHARE_WITH_TURNS = 0.2  # Where links take turns, channels matter more than the first routes.
_NOTICEABLE = 0.005  # A smaller share of the throughput is not worth another topology.


class _Score(NamedTuple):
    """What some links can do: first the sites that they serve, and then their throughput."""

    sources: int
    throughput: float

    @classmethod
    def of(cls, ways: Ways, fair_rate: float) -> "_Score":
        sources = int(served_sources(ways.network, ways.pairs).sum())
        return cls(sources, fair_rate * served_demand(ways.network, ways.pairs))

    def beats(self, other: "_Score") -> bool:
        return self > (other.sources, other.throughput * (1 + _NOTICEABLE))


@attrs.frozen(kw_only=True, eq=False)
class Routed:
    """The links that a routing chose. Flows and bounds are in capacities of the top rate.

    Attributes:
        offered: The links that the topology offered.
        candidates: Those of them that a plan may use.
        radios: How many each site gets, if that follows from its links.
    """

    offered: IntArray
    candidates: IntArray
    ways: Ways
    flow: FloatArray
    throughput_bound: float
    radios: IntArray | None
    keep_all: bool
    merit: _Score
    notices: tuple[str, ...]

    @property
    def unreachable(self) -> tuple[str, ...]:
        """The ids of the sources that are left out."""
        network = self.ways.network
        lost = ~joined_sites(network, self.ways.pairs) & (network.demand_weights > 0)
        return tuple(network.ids[site] for site in np.flatnonzero(lost))


def best_routes(network: Network, recipe: Recipe, queries: LinkQueries, session: Session) -> Routed:
    """Route over the method's topology, or over its fallback where that does noticeably better."""
    if network.is_gateway.all():
        raise NoPlanError("no plan exists: every site is a gateway, so none has traffic to send")
    if not network.demand_weights[~cabled_sites(network)].any():
        raise NoPlanError("no plan is needed: cables join every site that has traffic to a gateway")
    routing, found, failures = recipe["routing"], dict[str, Routed](), {}
    for topology, offers in _topologies(network, recipe, queries, session):
        for offer in offers:  # With shared radios, ever wider, and at last without some sites.
            if any(not _score_bound(offer).beats(other.merit) for other in found.values()):
                break
            try:
                found[topology] = _route(routing, offer, session)
                break
            except NoPlanError as error:
                session.pop_notices()
                if not offer.may_share:
                    check_radios_suffice(offer.ways, network.radios)
                failures[topology] = with_dishes_named(error, offer, network.radios)
        if any(not _ideal(network).beats(each.merit) for each in found.values()):
            break
    if not found:
        own_idea = recipe["coloring"].record.package != PROJECT and not session.shares
        if own_idea and queries.physics.radio.max_channels:
            raise NoPlanError(str(failures["topology"]).removesuffix(".") + SHARING_HINT)
        raise failures["topology"]
    return _chosen(found.get("topology"), found.get(FALLBACK), recipe)


def _topologies(
    network: Network, recipe: Recipe, queries: LinkQueries, session: Session
) -> list[tuple[str, Iterator[Candidates]]]:
    """Return each topology's offers. The fallback goes first if it promises noticeably more."""
    keep_all = recipe["routing"].declares("keeps_all")
    usual, *fallback = (
        widening_candidates(
            stage, network, queries, session, keep_all=keep_all, shares=session.shares
        )
        for stage in (recipe["topology"], *recipe.every(FALLBACK))
    )
    if not fallback:
        return [("topology", usual)]
    promise = _score_bound(first := next(usual))
    order = [("topology", chain([first], usual)), (FALLBACK, chain(*fallback))]
    if _ideal(network).beats(promise):
        order[1] = FALLBACK, chain([other := next(fallback[0])], *fallback)
        order = order[::-1] if _score_bound(other).beats(promise) else order
    return [*order]


def _ideal(network: Network) -> _Score:
    ceiling = np.inf if cable_intake_mbps(network) else gateway_ceiling(network)
    return _Score(int(np.count_nonzero(network.demand_weights)), ceiling)


def _score_bound(offer: Candidates) -> _Score:
    return _Score.of(offer.ways, offer.ways.fair_rate_bound())


def _route(routing: Stage, offer: Candidates, session: Session) -> Routed:
    network, ways = offer.ways.network, offer.ways
    if not served_sources(network, ways.pairs)[~cabled_sites(network)].any():
        raise nothing_served(offer)
    check_pins_are_near(offer)
    share = _SHARE_WITH_TURNS if session.shares else _ROUTING_SHARE
    with session.stage("routing", share) as context:
        problem = RoutingProblem(
            network=network,
            candidates=unique_pairs(ways.pairs),
            may_leave_out=offer.may_leave_out,
            context=context,
            loss_db=offer.queries.loss_db,
            capacity=offer.queries.capacity,
            unit_mbps=offer.queries.unit_mbps,
        )
        chosen, bound, keep_all = checked_routes(routing, problem)
        if not served_sources(network, chosen.pairs)[~cabled_sites(network)].any():
            raise NoPlanError(
                "no plan was found that joins any site to a gateway by radio: the sites on the way "
                "have too few radios"
            )
        if offer.may_leave_out:
            ways = ways[~_left_out(chosen)[ways.pairs].any(axis=1) | (ways.pin > 0)]
        settled = 0 if offer.queries.radios is None else offer.queries.radios
        needed = np.maximum(chosen.radios_used, settled)
        radios = offer.queries.radios if session.shares else needed if keep_all else None
        check_hops(routing, chosen)
        rate, flow = chosen.fair_flow()
        if bound is None:
            bound = attrs.evolve(ways, network=with_radios(network, radios)).fair_rate_bound()
        if not bound >= rate * (1 - 1e-7):
            if session.shares and (crowded := chosen.radios_used > network.radios).any():
                raise NoPlanError(
                    "no plan exists with these links: a dish needs a radio and a channel for each "
                    f"link, and too many meet at {listed(np.array(network.ids)[crowded])}"
                )
            raise routing.fault(f"claims a bound of {bound:g}, yet reaches {rate:g}")
        built = unique_pairs(network.pairs(network.links))
        if any(not link.channel for link in network.links) and adds_to(built, ways.pairs):
            context.notice(
                f"This plan chose its own links, though the input lists {len(built):,}. "
                "To keep to those, give --topology existing."
            )
    return Routed(
        offered=offer.offered,
        candidates=unique_pairs(ways.pairs),
        ways=chosen,
        flow=flow,
        throughput_bound=bound * served_demand(network, ways.pairs),
        radios=radios,
        keep_all=keep_all,
        merit=_Score.of(chosen, rate),
        notices=(*offer.notices, *session.pop_notices()),
    )


def _left_out(chosen: Ways) -> BoolArray:
    """Mark the sources that are not served, and the relays that a cable or a pin ties to one."""
    network = chosen.network
    apart, group = ~joined_sites(network, chosen.pairs), clusters(network, pinned_pairs(network))
    return np.asarray(apart & np.isin(group, group[apart & (network.demand_weights > 0)]))


def _chosen(usual: Routed | None, fallback: Routed | None, recipe: Recipe) -> Routed:
    if usual and not (fallback and fallback.merit.beats(usual.merit)):
        return usual
    assert fallback is not None
    names = recipe["topology"].record.name, recipe[FALLBACK].record.name
    notice = (
        f"The candidates of {names[0]!r} would cost sites or throughput, "
        f"so those of {names[1]!r} were used."
    )
    return attrs.evolve(fallback, notices=(*fallback.notices, notice))
