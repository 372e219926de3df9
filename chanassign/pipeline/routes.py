"""The first half of a plan: candidates and routes, which several methods can often share."""

from itertools import count
from typing import TypeAlias

import attrs
import numpy as np

from chanassign.hooks.checks.results import checked_routes
from chanassign.hooks.protocols import Routes, RoutingProblem
from chanassign.hooks.recipe import Recipe
from chanassign.hooks.stage import UNREGISTERED
from chanassign.model.arrays import FloatArray, IntArray, adds_to, unique_pairs
from chanassign.model.context import StopReason
from chanassign.model.errors import NoPlanError, counted, listed
from chanassign.model.flow import (
    clusters,
    fair_flow,
    fair_rate_bound,
    joined_sites,
    served_demand,
    served_sources,
)
from chanassign.model.network import Network
from chanassign.model.node import Node
from chanassign.model.physics import Physics
from chanassign.pipeline.candidates import offered, with_signal
from chanassign.pipeline.session import Session
from chanassign.pipeline.survey import Question, Survey

_ROUTING_SHARE = 0.6  # Of a time limit: the stages after it need some too.


@attrs.frozen(kw_only=True, eq=False)
class Routed:
    """Routes with their flows, in link capacities, and what the two stages reported."""

    candidates: IntArray
    pairs: IntArray
    flow: FloatArray
    throughput_bound: float
    keep_all: bool
    unreachable: tuple[str, ...]
    notices: tuple[str, ...]
    seconds: dict[str, float]
    stopped_by: StopReason | None
    questions: tuple[Question, ...]


RouteCache: TypeAlias = dict[object, Routed]


def with_gateway(network: Network) -> Network:
    """Make the most central site the gateway if there is none.

    Where links exist, it is chosen from the largest group of sites that they join.
    """
    if network.is_gateway.any():
        return network
    eligible = np.arange(len(network.nodes))
    if network.links:
        cluster = clusters(network, network.pairs(network.links))
        eligible = np.flatnonzero(cluster == np.bincount(cluster).argmax())
    position_m = network.positions_m[eligible]
    off_center_m = np.linalg.norm(position_m - position_m.mean(axis=0), axis=1)
    if np.count_nonzero(network.demand_weights) == 1:  # The one source must stay one.
        off_center_m[network.demand_weights[eligible] > 0] = np.inf
    central = network.ids[eligible[off_center_m.round(3).argmin()]]
    notice = f"No site is marked as a gateway, so the most central one, {central}, is."
    return attrs.evolve(network.equipped(gateways=[central]), notices=(*network.notices, notice))


def route_key(network: Network, recipe: Recipe, seed: int) -> tuple[Network, object]:
    """Return what routes depend on: the network without its antennas, and the two strategies.

    A strategy with no registered name is known only by its identity.
    """
    strategies = [
        repr(stage.record) if stage.record.package != UNREGISTERED else id(stage.strategy)
        for stage in (recipe["topology"], recipe["routing"])
    ]
    bare = Network(
        nodes=map(_without_antenna, network.nodes), links=network.links, origin=network.origin
    )
    return bare, (seed, *strategies)


def route(
    network: Network, recipe: Recipe, physics: Physics, session: Session, cache: RouteCache
) -> Routed:
    """Run topology and routing, unless `cache` has their result. Their time counts either way."""
    key, survey = route_key(network, recipe, session.seed), Survey(network, physics)
    if key not in cache or not survey.agrees(cache[key].questions):
        cache[key] = _route(key[0], recipe, survey, session)
        return cache[key]
    routed = cache[key]
    session.journal.notices = list(routed.notices)
    session.journal.stopped_by = routed.stopped_by
    session.charge(routed.seconds)
    return routed


def with_radios_for(network: Network, pairs: IntArray) -> Network:
    """Give each site whose radios were not given one for each link. Elements follow."""

    def fitted(node: Node, links: int) -> Node:
        if "radios" in node.given:
            return node
        change = max(links, 1) - node.radios
        elements = node.elements + (0 if "elements" in node.given else change)
        return attrs.evolve(
            node, radios=node.radios + change, elements=max(elements, 1), given=set(node.given)
        )

    links = np.bincount(pairs.ravel(), minlength=len(network.nodes)).tolist()
    return attrs.evolve(network, nodes=map(fitted, network.nodes, links))


def _without_antenna(node: Node) -> Node:
    given = set(node.given) - {"elements", "axis_bearing_deg"}
    return attrs.evolve(node, elements=None, axis_bearing_deg=None, axis_north_deg=0.0, given=given)


def _route(network: Network, recipe: Recipe, survey: Survey, session: Session) -> Routed:
    if network.is_gateway.all():
        raise NoPlanError("no plan exists: every site is a gateway, so none has traffic to send")
    candidates, routes = _widen_until_routed(network, recipe, survey, session)
    with session.stage("routing") as context:
        if routes.keep_all:
            network = with_radios_for(network, routes.pairs)
        rate, flow = fair_flow(network, routes.pairs)
        bound = routes.fair_rate_bound
        if bound is None:
            bound = fair_rate_bound(network, candidates)
        if not bound >= rate * (1 - 1e-9):
            raise recipe["routing"].fault(f"claims a bound of {bound:g}, yet reaches {rate:g}")

        served = served_sources(network, candidates)
        unreachable = [network.ids[n] for n in np.flatnonzero(~served * network.demand_weights)]
        if unreachable:
            sites = counted(len(unreachable), "site")
            context.notice(f"{sites} cannot reach a gateway: {listed(unreachable)}.")
        existing = unique_pairs(network.pairs(network.links))
        if any(not link.channel for link in network.links) and adds_to(existing, candidates):
            context.notice(
                f"The input lists {counted(len(existing), 'link')}, but this plan chose its own. "
                "The topology 'existing' keeps to them."
            )
    return Routed(
        candidates=candidates,
        pairs=routes.pairs,
        flow=flow,
        throughput_bound=bound * served_demand(network, candidates),
        keep_all=routes.keep_all,
        unreachable=tuple(unreachable),
        notices=tuple(session.journal.notices),
        seconds=dict(session.seconds),
        stopped_by=session.journal.stopped_by,
        questions=tuple(survey.asked),
    )


def _widen_until_routed(
    network: Network, recipe: Recipe, survey: Survey, session: Session
) -> tuple[IntArray, Routes]:
    failure, tried = None, 0
    for widening in count():
        session.journal.notices.clear()
        with session.stage("topology") as context:
            candidates = offered(recipe["topology"], network, survey, widening, context)
        if failure is not None and len(candidates) <= tried:
            raise failure
        if not served_sources(network, candidates).any():
            raise NoPlanError("no plan exists: no candidate link joins a site to a gateway")
        if widening:
            context.notice(
                "The radios allowed no routing over the first candidate links, "
                f"so these were widened to {len(candidates):,}."
            )
        try:
            with session.stage("routing", _ROUTING_SHARE) as context:
                alive = with_signal(candidates, survey, context)
                problem = RoutingProblem(
                    network=network,
                    candidates=alive,
                    context=context,
                    loss_db=survey.loss_db,
                    capacity=survey.capacity,
                )
                return alive, checked_routes(recipe["routing"], problem)
        except NoPlanError as error:
            _check_radios_suffice(network, candidates)
            failure, tried = error, len(candidates)
    raise AssertionError("count() never ends")


def _check_radios_suffice(network: Network, candidates: IntArray) -> None:
    """Stop widening when no links at all could do: each source needs one, and it has two ends."""
    served = served_sources(network, candidates)
    relays = joined_sites(network, candidates) & ~served & ~network.is_gateway
    radios = int(network.radios[served | network.is_gateway].sum())
    radios += int((network.radios[relays] - 2).clip(0).sum())  # A relay needs a link of its own.
    if radios < 2 * served.sum():
        single = [network.ids[n] for n in np.flatnonzero(served & (network.radios == 1))]
        raise NoPlanError(
            f"no plan exists: {served.sum():,} sources need {2 * served.sum():,} radios between "
            f"them and the gateways, and have {radios:,}. These sites have one radio, so they "
            f"cannot relay: {listed(single)}."
        )
